// Package column matches the names that goals give to columns with those in a file's header, and
// values with the types of columns.
package column

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Wide is the number of columns from which a relation is easier to read by name than by position.
const Wide = 5

// foldings lists the ways to compare names, strictest first. Each ignores more than the one
// before, so price finds Price rather than Price (%) if a header has both.
var foldings = []func(string) string{
	func(name string) string { return name },
	func(name string) string {
		return fold(name, func(r rune) bool { return unicode.IsSpace(r) || r == '_' || r == '-' })
	},
	plain,
}

// plain returns a name in lower case, with _ between its words and no other punctuation.
func plain(name string) string {
	return fold(name, func(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark) })
}

func fold(name string, separates func(rune) bool) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(norm.NFC.String(name)), separates), "_")
}

// Find returns the indexes of the names in a header that match a name best. Letter case does
// not count, and _ stands for any spaces and punctuation. An empty name matches nothing.
func Find(header []string, name string) (indexes []int) {
	for _, folded := range foldings {
		wanted := folded(name)
		for i, other := range header {
			if wanted != "" && folded(other) == wanted {
				indexes = append(indexes, i)
			}
		}
		if indexes != nil {
			break
		}
	}
	return indexes
}

// Spellings returns, for each name of a header, the easiest way to write it: unit_price for
// Unit Price, unless that could mean another column too. It is "" if no name picks out the column.
func Spellings(header []string) []string {
	spellings := make([]string, len(header))
	uses := map[string]int{}
	exactUses := map[string]int{}
	for i, name := range header {
		spellings[i] = plain(name)
		uses[spellings[i]]++
		exactUses[name]++
	}
	for i, spelling := range spellings {
		if exactUses[header[i]] > 1 {
			spellings[i] = ""
		} else if spelling == "" || uses[spelling] > 1 {
			spellings[i] = header[i]
		}
	}
	return spellings
}
