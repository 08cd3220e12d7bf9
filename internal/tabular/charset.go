package tabular

import (
	"context"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
)

// WithCharset labels data with the charset that its sender declared, as in a Content-Type.
// Pass the result to Spool unwrapped. Many clients declare a default whatever they send, so
// a charset is weaker than Options.Encoding: a file that is valid UTF-8 is still read as that.
func WithCharset(data io.Reader, charset string) io.Reader {
	return charsetReader{data, charset}
}

type charsetReader struct {
	io.Reader
	charset string
}

// DecodeCharset converts text to UTF-8 by the rules of WithCharset, but guesses no code page.
// Text whose charset is empty, unknown, ASCII or UTF-8 is returned as it is.
func DecodeCharset(ctx context.Context, text []byte, charset string) ([]byte, error) {
	if declared, _ := declaredEncoding(charset); declared == nil {
		return text, nil
	}
	s := &Source{ctx: ctx, head: text, charset: charset}
	err := s.detectEncoding("", func(string, ...any) {})
	switch {
	case s.encoding == nil && utf8.Valid(text):
		return text, nil // What a table may not hold, such as a NUL, is for the caller to judge.
	case err != nil:
		return nil, err
	}
	return s.encoding.NewDecoder().Bytes(text[s.mark:])
}

// asciiNames declare nothing about bytes above 127, although browsers read them as Windows-1252.
var asciiNames = []string{"ascii", "us-ascii", "ansi_x3.4-1968"}

// declaredEncoding returns nil for a charset that asks for no decoding.
func declaredEncoding(charset string) (declared encoding.Encoding, known bool) {
	if charset == "" || slices.Contains(asciiNames, strings.ToLower(charset)) {
		return nil, true
	}
	declared, known = namedEncoding(charset)
	if declared == unicode.UTF8 {
		return nil, true
	}
	return declared, known
}

// encodingOfCharset returns the declared encoding, or nil if the content should decide.
func (s *Source) encodingOfCharset(found utf8Scan, warn warner) encoding.Encoding {
	declared, known := declaredEncoding(s.charset)
	isUTF8 := found.invalid.count == 0 && found.nul.count == 0
	hasMultibyte := found.multibyte.count > 0
	switch {
	case !known && !isUTF8:
		warn("the charset %s is not known and was ignored", quote(s.charset))
		return nil
	case declared == nil:
		return nil
	case isUTF8 && hasMultibyte:
		warn("the charset is given as %s, but the file is valid UTF-8 and was read as UTF-8; if that is wrong, set encoding", quote(s.charset))
		return nil
	case isUTF8 && declared != japanese.ISO2022JP && declared != simplifiedchinese.HZGB2312:
		return nil // Only those two write other scripts in ASCII bytes.
	case hasMultibyte && declared == charmap.Windows1252:
		return nil // Latin-1 is a common default, which must not hide that a file mixes encodings.
	}
	return declared
}
