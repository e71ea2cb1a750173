package stream

import (
	"bufio"
	"bytes"
	"io"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"searchd/dictionaries"
)

// SampleBytes is how much text decides a file's encoding.
const SampleBytes = 64 << 10

var declaredEncoding = regexp.MustCompile(`^\s*<\?\s*xml[^>]*?encoding\s*=\s*["']([^"']+)`)

// marks has the encodings by their byte-order marks, each before any that starts it.
var marks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\ufeff", unicode.UTF8},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
	{"\x84\x31\x95\x33", simplifiedchinese.GB18030},
}

// Decode returns the text of in as UTF-8 with no byte-order mark. Bytes that do not decode become U+FFFD.
func Decode(in *bufio.Reader) io.Reader {
	head, _ := in.Peek(4096) // a read error comes again with the next read
	for _, m := range marks {
		if !bytes.HasPrefix(head, []byte(m.mark)) {
			continue
		}
		_, _ = in.Discard(len(m.mark)) // the bytes are in the buffer
		if m.encoding != unicode.UTF8 {
			return m.encoding.NewDecoder().Reader(in)
		}
		return &sniffingReader{in: in} // scripts put this mark before GBK too
	}
	if order, found := unmarkedUTF16(head); found {
		return unicode.UTF16(order, unicode.IgnoreBOM).NewDecoder().Reader(in)
	}
	text := &sniffingReader{in: in}
	if match := declaredEncoding.FindSubmatch(head); match != nil {
		text.declared = string(match[1])
	}
	return text
}

// unmarkedUTF16 tells UTF-16 by the zero byte beside each delimiter, since a table may start with Chinese.
func unmarkedUTF16(head []byte) (order unicode.Endianness, found bool) {
	const delimiters = "\n\t,;<>{}\""
	little, big := 0, 0
	for i := 0; i+1 < len(head); i += 2 {
		if head[i+1] == 0 && bytes.IndexByte([]byte(delimiters), head[i]) >= 0 {
			little++
		} else if head[i] == 0 && bytes.IndexByte([]byte(delimiters), head[i+1]) >= 0 {
			big++
		}
	}
	if big > little {
		order = unicode.BigEndian
	} else {
		order = unicode.LittleEndian
	}
	// A stray zero byte in other text has few such neighbours, and leaves most delimiters without one.
	bare := bytes.Count(head, []byte{'\n'}) + bytes.Count(head, []byte{','}) + bytes.Count(head, []byte{'<'})
	return order, max(little, big) > 0 && 3*max(little, big) > bare
}

// sniffingReader passes ASCII through, and chooses an encoding at the first
// byte that is not ASCII, however far into the file that is.
type sniffingReader struct {
	in       *bufio.Reader
	declared string
	decoded  io.Reader
}

func (s *sniffingReader) Read(p []byte) (int, error) {
	if s.decoded != nil {
		return s.decoded.Read(p)
	}
	sample, _ := s.in.Peek(SampleBytes) // a read error comes again with the next read
	ascii := 0
	for ascii < min(len(p), len(sample)) && sample[ascii] < utf8.RuneSelf {
		ascii++
	}
	if ascii > 0 {
		return s.in.Read(p[:ascii])
	}
	s.decoded = chooseEncoding(sample, s.declared).NewDecoder().Reader(s.in)
	return s.decoded.Read(p)
}

// chooseEncoding trusts the bytes over the declaration, which editors often
// leave as it was when they save a file another way.
func chooseEncoding(sample []byte, declared string) encoding.Encoding {
	wide, invalid := 0, 0
	for rest := sample; len(rest) > 0 && utf8.FullRune(rest); {
		r, size := utf8.DecodeRune(rest)
		if size >= 3 {
			wide++
		} else if r == utf8.RuneError {
			invalid++
		}
		rest = rest[size:]
	}
	var legacy encoding.Encoding
	if named, err := htmlindex.Get(declared); err == nil {
		switch name, _ := htmlindex.Name(named); name {
		case "utf-8", "utf-16le", "utf-16be":
		case "gbk": // also GB2312; files so declared hold any character of GB18030
			legacy = simplifiedchinese.GB18030
		default:
			legacy = named
		}
	}
	// Chinese in GBK seldom forms three-byte sequences, so this is UTF-8 even if a little is damaged.
	if wide > 2*invalid || (invalid == 0 && legacy == nil) {
		return unicode.UTF8
	}
	if legacy == nil {
		legacy = simplifiedchinese.GB18030
	}
	// Nearly any Big5 is valid GB18030 too, so the one is taken that reads as Chinese.
	const plainly, margin = 0.7, 0.1
	best, most := legacy, max(commonShare(sample, legacy)+margin, plainly)
	for _, candidate := range []encoding.Encoding{simplifiedchinese.GB18030, traditionalchinese.Big5} {
		if share := commonShare(sample, candidate); share > most {
			best, most = candidate, share
		}
	}
	return best
}

// commonShare is the share of a sample's characters beyond ASCII that are, in
// either script, in the first level of GB2312 or among its punctuation.
func commonShare(sample []byte, e encoding.Encoding) float64 {
	const enough = 4096
	text, _ := e.NewDecoder().Bytes(sample) // bad bytes become U+FFFD
	encoder, common, all := simplifiedchinese.GBK.NewEncoder(), 0, 0
	for _, r := range string(text) {
		if r < utf8.RuneSelf {
			continue
		}
		code, _ := encoder.String(string(dictionaries.Simplified(r))) // empty for what GBK lacks
		if len(code) == 2 && code[1] >= 0xa1 && ((code[0] >= 0xb0 && code[0] <= 0xd7) || code[0] == 0xa1 || code[0] == 0xa3) {
			common++
		}
		if all++; all == enough {
			break
		}
	}
	return float64(common) / float64(max(all, 1))
}
