package ingest

import (
	"cmp"
	"net/mail"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/language"

	"searchd/internal/text/message"
)

// checks has what a profile's "check" can name. Each returns the zero Text for a sound value.
var checks = map[string]func(n, parent *node) message.Text{
	"url":             unless("url", isURL),
	"email":           unless("email", isEmail),
	"language":        unless("language", isLanguage),
	"metadata-id":     func(n, _ *node) message.Text { return checkAlphabet(n, "") },
	"sds-metadata-id": checkSDSIdentifier,
	"credit-code":     checkCreditCode,
	"data-format":     checkDataFormat,
	"topic":           checkTopic,
}

func unless(rule string, sound func(string) bool) func(n, parent *node) message.Text {
	return func(n, _ *node) message.Text {
		if sound(n.text) {
			return message.Text{}
		}
		return about(rule, n)
	}
}

// isURL asks for what can be followed: a scheme, and for the web a host. It takes
// Chinese characters in a path, which RFC 2396 would have percent-encoded.
func isURL(text string) bool {
	address, err := url.Parse(text)
	if err != nil || address.Scheme == "" || strings.ContainsFunc(text, unicode.IsSpace) || strings.ContainsAny(text, `<>"\`) {
		return false
	}
	if address.Scheme == "http" || address.Scheme == "https" || address.Scheme == "ftp" {
		return address.Hostname() != ""
	}
	// Not a host and a port, or a drive, that only look like a scheme.
	return len(address.Scheme) > 1 && !strings.Contains(address.Scheme, ".") && address.Host+address.Path+address.Opaque != ""
}

func isEmail(text string) bool {
	address, err := mail.ParseAddress(text)
	return err == nil && address.Address == text
}

func isLanguage(text string) bool {
	_, err := language.ParseBase(text)
	return err == nil && len(text) == 3
}

func checkAlphabet(n *node, also string) message.Text {
	for _, r := range n.text {
		if !strings.ContainsRune("_-./, "+also, r) && (r > unicode.MaxASCII || (!unicode.IsLetter(r) && !unicode.IsDigit(r))) {
			return about("metadata-id", n, message.Quote(string(r)))
		}
	}
	return message.Text{}
}

var sdsPrefix = regexp.MustCompile(`^[A-Z]+_.`)

func checkSDSIdentifier(n, _ *node) message.Text {
	if !sdsPrefix.MatchString(n.text) {
		return about("metadata-id-prefix", n)
	}
	return checkAlphabet(n, "，") // the standard prints its comma so
}

// checkCreditCode follows GB 32100.
func checkCreditCode(n, _ *node) message.Text {
	const alphabet, length = "0123456789ABCDEFGHJKLMNPQRTUWXY", 18
	if len(n.text) != length || strings.Trim(n.text, alphabet) != "" {
		return about("credit-code", n)
	}
	sum, weight := 0, 1
	for _, c := range []byte(n.text[:length-1]) {
		sum += weight * strings.IndexByte(alphabet, c)
		weight = weight * 3 % len(alphabet)
	}
	if want := alphabet[(len(alphabet)-sum%len(alphabet))%len(alphabet)]; n.text[length-1] != want {
		return about("credit-code-check", n, string(want))
	}
	return message.Text{}
}

// dataFormat is a kind of character, a least length, a greatest length and a number of decimals (DB23, C.3).
var dataFormat = regexp.MustCompile(`^(an|a|n)(?:(?:([1-9]\d{0,8})?\.\.)?([1-9]\d{0,8})(?:[,，](\d{1,9}))?)?$`)

// typeFormats has a sample of the format that a data type of DB23 takes. For a number, any format of the kind n does.
var typeFormats = map[string]string{"数字型": "n..10", "日期型": "YYYYMMDD", "日期时间型": "YYYYMMDDhhmmss"}

func checkDataFormat(n, parent *node) message.Text {
	dataType := parent.valueAt("items.data_type")
	form := n.text
	if parts := dataFormat.FindStringSubmatch(n.text); parts != nil {
		number := func(i int) int { value, _ := strconv.Atoi(cmp.Or(parts[i], "0")); return value } // at most nine digits
		if number(2) > number(3) || (parts[4] != "" && (parts[1] != "n" || number(4) >= number(3))) {
			return about("data-format", n)
		}
		if parts[1] == "n" {
			form = typeFormats["数字型"]
		}
	} else if form != "YYYYMMDD" && form != "hhmmss" && form != "YYYYMMDDhhmmss" && dataType != "二进制" {
		return about("data-format", n) // the tables give no format for binary data, so any is taken
	}
	if want := typeFormats[dataType]; want != "" && form != want {
		return about("data-format-type", n, dataType, want)
	}
	return message.Text{}
}
