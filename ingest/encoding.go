package ingest

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"io"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
)

// sampleBytes is how much text decides a file's encoding.
const sampleBytes = 64 << 10

var declaredEncoding = regexp.MustCompile(`^\s*<\?\s*xml[^>]*?encoding\s*=\s*["']([^"']+)`)

// decode unzips r if need be, and returns its text as UTF-8 with no byte-order
// mark. Bytes that do not decode become U+FFFD.
func decode(r io.Reader) (io.Reader, error) {
	in := bufio.NewReaderSize(r, sampleBytes)
	head, _ := in.Peek(256) // a read error comes again with the next read
	if bytes.HasPrefix(head, []byte{0x1f, 0x8b}) {
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return nil, err
		}
		in = bufio.NewReaderSize(unzipped, sampleBytes)
		head, _ = in.Peek(256)
	}
	const gb18030BOM = "\x84\x31\x95\x33"
	switch {
	case bytes.HasPrefix(head, []byte("\ufeff")):
		return unicode.UTF8BOM.NewDecoder().Reader(in), nil
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}), len(head) > 1 && head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(in), nil
	case bytes.HasPrefix(head, []byte{0xfe, 0xff}), len(head) > 1 && head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(in), nil
	case bytes.HasPrefix(head, []byte(gb18030BOM)):
		_, _ = in.Discard(len(gb18030BOM)) // the bytes are in the buffer
		return simplifiedchinese.GB18030.NewDecoder().Reader(in), nil
	}
	text := &sniffingReader{in: in}
	if match := declaredEncoding.FindSubmatch(head); match != nil {
		text.declared = string(match[1])
	}
	return text, nil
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
	sample, _ := s.in.Peek(sampleBytes) // a read error comes again with the next read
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
	for len(sample) > 0 && utf8.FullRune(sample) {
		r, size := utf8.DecodeRune(sample)
		if size >= 3 {
			wide++
		} else if r == utf8.RuneError {
			invalid++
		}
		sample = sample[size:]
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
	switch {
	case wide > 2*invalid, invalid == 0 && legacy == nil:
		// Chinese in GBK seldom forms three-byte sequences, so this is UTF-8 even if a little is damaged.
		return unicode.UTF8
	case legacy != nil:
		return legacy
	default:
		return simplifiedchinese.GB18030
	}
}
