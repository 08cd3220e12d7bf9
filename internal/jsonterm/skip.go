package jsonterm

// ValueLength returns the length of the JSON value that data starts with, or 0 if data
// does not show where the value ends. A comma or a closing bracket has the length 1.
//
// It only matches brackets and quotes, and validates nothing, so a caller can find the
// end of a malformed value and go on to the next. A line break ends an unclosed string
// and the value around it.
func ValueLength(data []byte) int {
	depth := 0
	inString := false
	for i := 0; i < len(data); i++ {
		switch c := data[i]; {
		case inString && c == '\\':
			i++
		case inString && (c == '\n' || c == '\r'):
			return i
		case c == '"':
			inString = !inString
		case inString:
		case c == '[' || c == '{':
			depth++
		case depth == 0 && (c == ',' || c == ']' || c == '}' || c <= ' '):
			return max(i, 1)
		case c == ']' || c == '}':
			depth--
			if depth == 0 {
				return i + 1
			}
		}
	}
	return 0
}

// Skip passes over a member of an object or an element of an array, however deep it is,
// and returns its text. The text is not validated, and shares memory with the input.
func (d *Decoder) Skip() ([]byte, error) {
	next := d.peek()
	length := ValueLength(d.data[d.pos:])
	if length == 0 || next == ',' || next == ']' || next == '}' {
		return nil, d.expected("a whole value")
	}
	start := d.pos
	d.pos += length
	return d.data[start:d.pos], nil
}
