package draft

import (
	"cmp"
	"net/mail"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/language"

	"searchd/catalog"
	"searchd/dictionaries"
	"searchd/ingest/internal/clean"
	"searchd/internal/text/message"
)

// Checks has what a profile's "check" can name. Each returns the zero Text for a sound value.
var Checks = map[string]func(n, parent *Node) message.Text{
	"url":             unless("url", clean.IsURL),
	"email":           unless("email", isEmail),
	"language":        unless("language", isLanguage),
	"metadata-id":     func(n, _ *Node) message.Text { return checkAlphabet(n, "") },
	"sds-metadata-id": checkSDSIdentifier,
	"credit-code":     checkCreditCode,
	"data-format":     checkDataFormat,
	"topic":           checkTopic,
}

func unless(rule string, sound func(string) bool) func(n, parent *Node) message.Text {
	return func(n, _ *Node) message.Text {
		if sound(n.Text) {
			return message.Text{}
		}
		return About(rule, n)
	}
}

func isEmail(text string) bool {
	address, err := mail.ParseAddress(text)
	return err == nil && address.Address == text
}

func isLanguage(text string) bool {
	_, err := language.ParseBase(text)
	return err == nil && len(text) == 3
}

func checkAlphabet(n *Node, also string) message.Text {
	for _, r := range n.Text {
		if !strings.ContainsRune("_-./, "+also, r) && (r > unicode.MaxASCII || (!unicode.IsLetter(r) && !unicode.IsDigit(r))) {
			return About("metadata-id", n, message.Quote(string(r)))
		}
	}
	return message.Text{}
}

var sdsPrefix = regexp.MustCompile(`^[A-Z]+_.`)

func checkSDSIdentifier(n, _ *Node) message.Text {
	if !sdsPrefix.MatchString(n.Text) {
		return About("metadata-id-prefix", n)
	}
	return checkAlphabet(n, "，") // the standard prints its comma so
}

// checkCreditCode follows GB 32100.
func checkCreditCode(n, _ *Node) message.Text {
	const alphabet, length = "0123456789ABCDEFGHJKLMNPQRTUWXY", 18
	if len(n.Text) != length || strings.Trim(n.Text, alphabet) != "" {
		return About("credit-code", n)
	}
	sum, weight := 0, 1
	for _, c := range []byte(n.Text[:length-1]) {
		sum += weight * strings.IndexByte(alphabet, c)
		weight = weight * 3 % len(alphabet)
	}
	if want := alphabet[(len(alphabet)-sum%len(alphabet))%len(alphabet)]; n.Text[length-1] != want {
		return About("credit-code-check", n, string(want))
	}
	return message.Text{}
}

// dataFormat is a kind of character, a least length, a greatest length and a number of decimals (DB23, C.3).
var dataFormat = regexp.MustCompile(`^(an|a|n)(?:(?:([1-9]\d{0,8})?\.\.)?([1-9]\d{0,8})(?:[,，](\d{1,9}))?)?$`)

// typeFormats has a sample of the format that a data type of DB23 takes. For a number, any format of the kind n does.
var typeFormats = map[string]string{"数字型": "n..10", "日期型": "YYYYMMDD", "日期时间型": "YYYYMMDDhhmmss"}

func checkDataFormat(n, parent *Node) message.Text {
	dataType := parent.valueAt("items.data_type")
	form := n.Text
	if parts := dataFormat.FindStringSubmatch(n.Text); parts != nil {
		number := func(i int) int { value, _ := strconv.Atoi(cmp.Or(parts[i], "0")); return value } // at most nine digits
		if number(2) > number(3) || (parts[4] != "" && (parts[1] != "n" || number(4) >= number(3))) {
			return About("data-format", n)
		}
		if parts[1] == "n" {
			form = typeFormats["数字型"]
		}
	} else if form != "YYYYMMDD" && form != "hhmmss" && form != "YYYYMMDDhhmmss" && dataType != "二进制" {
		return About("data-format", n) // the tables give no format for binary data, so any is taken
	}
	if want := typeFormats[dataType]; want != "" && form != want {
		return About("data-format-type", n, dataType, want)
	}
	return message.Text{}
}

// valueAt returns the text of the child that fills a field.
func (n *Node) valueAt(path string) string {
	for _, e := range n.Element.Children {
		if e.FieldPath == path {
			return n.ValueOf(e)
		}
	}
	return ""
}

// checkTopic checks a category's code, if its scheme is GB/T 21063.4.
func checkTopic(n, parent *Node) message.Text {
	scheme, name := parent.valueAt("categories.scheme"), parent.valueAt("categories.name")
	if dictionaries.Value("topic-scheme", scheme) == "" {
		return message.Text{}
	}
	topic, known := catalog.Category{Code: n.Text}.Topic()
	named, _ := catalog.Category{Name: name}.Topic()
	switch {
	case !known:
		return About("topic", n)
	case name != "" && named != topic && dictionaries.Key(name) != dictionaries.Key(topic.Name):
		return About("topic-name", n, topic.Name, message.Quote(name))
	}
	return message.Text{}
}
