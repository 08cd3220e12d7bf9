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

// WithCharset labels data with the charset that its sender declared, as in a Content-Type
// header. Pass the result directly to Spool, which copies the file for loading, because
// wrapping it in another reader hides the label. Many clients declare a default charset
// whatever they send, so a charset is trusted less than an encoding that the user names in
// Options.Encoding: a file that is valid UTF-8 is still read as UTF-8.
func WithCharset(data io.Reader, charset string) io.Reader {
	return charsetReader{data, charset}
}

type charsetReader struct {
	io.Reader
	charset string
}

// DecodeCharset converts text to UTF-8 by the rules of WithCharset. Unlike the loading of a
// file, it never guesses Windows-1252. Text whose charset is empty, unknown, ASCII or UTF-8
// is returned unchanged.
func DecodeCharset(ctx context.Context, text []byte, charset string) ([]byte, error) {
	if declared, _ := declaredEncoding(charset); declared == nil {
		return text, nil
	}
	s := &Source{ctx: ctx, head: text, charset: charset}
	err := s.detectEncoding("", func(string, ...any) {})
	switch {
	case s.encoding == nil && utf8.Valid(text):
		// detectEncoding refuses a NUL byte, but that rule is for tables and not for any text.
		return text, nil
	case err != nil:
		return nil, err
	}
	return s.encoding.NewDecoder().Bytes(text[s.bomLength:])
}

// asciiNames are the names of ASCII. They are treated as no declaration, because they say
// nothing about bytes above 127, although browsers read those as Windows-1252.
var asciiNames = []string{"ascii", "us-ascii", "ansi_x3.4-1968"}

// declaredEncoding looks up a charset. The encoding is nil if the charset is unknown or needs
// no decoding.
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
func (s *Source) encodingOfCharset(scan utf8Scan, warn warnFunc) encoding.Encoding {
	declared, known := declaredEncoding(s.charset)
	isUTF8 := scan.invalid.count == 0 && scan.nul.count == 0
	hasMultibyte := scan.multibyte.count > 0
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
		// The file is all ASCII. Only these two encodings write other scripts in ASCII bytes.
		return nil
	case hasMultibyte && declared == charmap.Windows1252:
		// The file has UTF-8 characters as well as bytes that are not UTF-8. Clients often declare
		// Latin-1 (which is read as Windows-1252) by default, and trusting that would garble the UTF-8.
		return nil
	}
	return declared
}
