package tabular

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/ddbd/ddbd/internal/fault"
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	utf32LE = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	utf32BE = utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
)

var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xEF\xBB\xBF", nil},
	{"\xFF\xFE\x00\x00", utf32LE},
	{"\x00\x00\xFE\xFF", utf32BE},
	{"\xFF\xFE", utf16LE},
	{"\xFE\xFF", utf16BE},
}

// detectEncoding chooses the encoding and checks the whole file against it. A byte-order
// mark outranks the name that was given, and that name outranks the source's charset.
func (s *Source) detectEncoding(name string, warn warner) error {
	s.mark, s.encoding = encodingOfHead(s.head)
	if s.encoding != nil {
		return s.checkDecoded("UTF-16 or UTF-32")
	}
	if given, _ := namedEncoding(name); given != nil && given != unicode.UTF8 && s.mark == 0 {
		s.encoding = given
		return s.checkDecoded(name)
	}
	found, err := s.scanAsUTF8()
	if err != nil {
		return err
	}
	if name == "" && s.mark == 0 {
		s.encoding = s.encodingOfCharset(found, warn)
		if s.encoding != nil {
			return s.checkDecoded(s.charset)
		}
	}
	invalid := found.invalid
	switch {
	case found.nul.count > 0:
		return notText(found.nul.line)
	case invalid.count == 0:
		return nil
	case name != "" && s.mark == 0:
		return fault.At(fault.BadData, invalid.line, 1, "%s is not valid UTF-8; set encoding to that of the file", quote(invalid.text))
	case s.mark > 0 || found.multibyte.count > 0:
		return fault.At(fault.BadData, invalid.line, 1,
			"%s is not valid UTF-8, though line %d has UTF-8 in it; the file mixes encodings, so save all of it as UTF-8",
			quote(invalid.text), max(found.multibyte.line, 1))
	}
	s.encoding = charmap.Windows1252
	if err := s.checkDecoded("UTF-8 or Windows-1252"); err != nil {
		return err
	}
	decoded, err := s.encoding.NewDecoder().String(invalid.text)
	warn("the file is not UTF-8 and was read as Windows-1252, which makes line %d %s; if that is wrong, set encoding",
		invalid.line, quote(decoded))
	return err
}

// utf8Scan records the lines that tell whether a file is UTF-8.
type utf8Scan struct{ invalid, multibyte, nul sighting }

// scanAsUTF8 reads the file up to its end or its first NUL byte.
func (s *Source) scanAsUTF8() (utf8Scan, error) {
	var found utf8Scan
	lines := newPartReader(s)
	for line, ok := lines.next(); ok; line, ok = lines.next() {
		switch {
		case isPlainASCII(line):
		case bytes.IndexByte(line, 0) >= 0:
			found.nul.see(lines.number, "")
			return found, nil
		case utf8.Valid(line):
			found.multibyte.see(lines.number, "")
		default:
			found.invalid.see(lines.number, string(line))
			if hasLatinUTF8(line) {
				found.multibyte.see(lines.number, "")
			}
		}
	}
	return found, lines.err
}

func encodingOfHead(head []byte) (markLength int, e encoding.Encoding) {
	for _, b := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(b.mark)) {
			return len(b.mark), b.encoding
		}
	}
	// Without a mark, UTF-16 shows in the zero halves of digits, delimiters and line ends.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	enough := max(2, len(head)/16)
	switch {
	case zeros[1] >= enough && zeros[1] > 4*zeros[0]:
		return 0, utf16LE
	case zeros[0] >= enough && zeros[0] > 4*zeros[1]:
		return 0, utf16BE
	}
	return 0, nil
}

// checkDecoded looks for the invalid UTF-8 that a strictDecoder puts for what it cannot read.
func (s *Source) checkDecoded(expected string) error {
	lines := newPartReader(s)
	for line, ok := lines.next(); ok; line, ok = lines.next() {
		switch {
		case isPlainASCII(line):
		case bytes.IndexByte(line, 0) >= 0:
			return notText(lines.number)
		case !utf8.Valid(line):
			shown := strings.ToValidUTF8(string(line), replacementCharacter)
			return fault.At(fault.BadData, lines.number, 1,
				"%s is not in the encoding %s; set encoding, or save the file as UTF-8", quote(shown), expected)
		}
	}
	return lines.err
}

// hasLatinUTF8 looks for an accented letter in UTF-8. Other sequences turn up
// in Windows-1252 by chance, as at the end of „groß“.
func hasLatinUTF8(line []byte) bool {
	return bytes.ContainsFunc(line, func(r rune) bool { return 'À' <= r && r <= 'ÿ' })
}

func isPlainASCII(line []byte) bool {
	for _, b := range line {
		if b == 0 || b >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

func notText(line int) error {
	return fault.At(fault.BadData, line, 1, "a NUL byte shows that the file is damaged or is not text; save it again as UTF-8")
}
