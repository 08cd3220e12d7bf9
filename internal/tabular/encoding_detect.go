package tabular

import (
	"bytes"
	"encoding/binary"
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

// detectEncoding chooses the encoding and checks the whole file against it. In order of
// precedence it uses a byte-order mark, the encoding that the user named, and the charset that
// the sender declared. With none of them, the file is UTF-8 if it is valid as that, and
// otherwise Windows-1252.
func (s *Source) detectEncoding(name string, warn warnFunc) error {
	s.bomLength, s.encoding = encodingOfHead(s.head)
	if s.encoding != nil {
		return s.checkDecoded("UTF-16 or UTF-32")
	}
	given, _ := namedEncoding(name)
	if given != nil && given != unicode.UTF8 && s.bomLength == 0 {
		s.encoding = given
		return s.checkDecoded(name)
	}
	scan, err := s.scanAsUTF8()
	if err != nil {
		return err
	}
	if name == "" && s.bomLength == 0 {
		s.encoding = s.encodingOfCharset(scan, warn)
		if s.encoding != nil {
			return s.checkDecoded(s.charset)
		}
	}
	invalid := scan.invalid
	switch {
	case scan.nul.count > 0:
		return notText(scan.nul.line)
	case invalid.count == 0:
		return nil
	case name != "" && s.bomLength == 0:
		return fault.At(fault.BadData, invalid.line, 1, "%s is not valid UTF-8; set encoding to that of the file", quote(invalid.text))
	case s.bomLength > 0 || scan.multibyte.count > 0:
		return fault.At(fault.BadData, invalid.line, 1,
			"%s is not valid UTF-8, though line %d has UTF-8 in it; the file mixes encodings, so save all of it as UTF-8",
			quote(invalid.text), max(scan.multibyte.line, 1))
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

// utf8Scan counts the lines that hold invalid UTF-8, valid multibyte characters and NUL bytes.
type utf8Scan struct{ invalid, multibyte, nul occurrences }

// scanAsUTF8 reads the file up to its end or its first NUL byte.
func (s *Source) scanAsUTF8() (utf8Scan, error) {
	var scan utf8Scan
	if s.isASCII() {
		return scan, nil
	}
	lines := newPartialLineReader(s)
	for line, ok := lines.next(); ok; line, ok = lines.next() {
		switch {
		case isASCIIWithoutNUL(line):
		case bytes.IndexByte(line, 0) >= 0:
			scan.nul.add(lines.number, "")
			return scan, nil
		case utf8.Valid(line):
			scan.multibyte.add(lines.number, "")
		default:
			scan.invalid.add(lines.number, string(line))
			if hasLatinUTF8(line) {
				scan.multibyte.add(lines.number, "")
			}
		}
	}
	return scan, lines.err
}

// isASCII reports whether the whole file is ASCII without a NUL, which is much quicker to check
// in blocks than in lines. It reports false if the file cannot be read.
func (s *Source) isASCII() bool {
	blocks := s.scanner(func(data []byte, _ bool) (int, []byte, error) {
		if len(data) == 0 {
			return 0, nil, nil
		}
		return len(data), data, nil
	})
	for blocks.Scan() {
		if !isASCIIWithoutNUL(blocks.Bytes()) || s.ctx.Err() != nil {
			return false
		}
	}
	return blocks.Err() == nil
}

// encodingOfHead detects UTF-16 or UTF-32 from the first bytes of a file, and returns the
// length of any byte-order mark. The encoding is nil for all other files, including UTF-8 with
// a mark.
func encodingOfHead(head []byte) (markLength int, e encoding.Encoding) {
	for _, b := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(b.mark)) {
			return len(b.mark), b.encoding
		}
	}
	// In UTF-16, every ASCII character has one zero byte. So a file without a mark is UTF-16
	// if it has many zero bytes, nearly all at odd offsets or nearly all at even ones.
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

// checkDecoded reads the whole file in the chosen encoding, and fails at a NUL or at bytes
// that cannot be decoded, which strictDecoder turns into invalid UTF-8. expected names the
// encoding in the error.
func (s *Source) checkDecoded(expected string) error {
	lines := newPartialLineReader(s)
	for line, ok := lines.next(); ok; line, ok = lines.next() {
		switch {
		case isASCIIWithoutNUL(line):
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

// hasLatinUTF8 reports whether line holds an accented Latin letter in UTF-8. Other valid UTF-8
// sequences are no evidence, because they occur in Windows-1252 by chance, as at the end of
// „groß“.
func hasLatinUTF8(line []byte) bool {
	return bytes.ContainsFunc(line, func(r rune) bool { return 'À' <= r && r <= 'ÿ' })
}

func isASCIIWithoutNUL(line []byte) bool {
	for ; len(line) >= 8; line = line[8:] {
		// Subtracting 1 from a zero byte sets its high bit.
		word := binary.LittleEndian.Uint64(line)
		if (word|(word-0x0101010101010101))&0x8080808080808080 != 0 {
			return false
		}
	}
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
