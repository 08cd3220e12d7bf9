package tabular

import "strings"

// occurrences counts the cells or lines of some kind, and keeps the line and text of the
// earliest as an example for messages.
type occurrences struct {
	count, line int
	text        string
}

func (o *occurrences) add(line int, text string) {
	if o.count == 0 || line < o.line {
		o.line = line
		o.text = strings.Clone(text)
	}
	o.count++
}

// earliest returns the candidate whose example comes first in the file.
func earliest(candidates ...occurrences) (first occurrences) {
	for _, candidate := range candidates {
		if candidate.count > 0 && (first.count == 0 || candidate.line < first.line) {
			first = candidate
		}
	}
	return first
}
