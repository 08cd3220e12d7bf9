package config

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/viper"
)

// An entry is a key as a settings file spells it. Viper keeps only the values that it
// decodes, so the entries are what shows that it dropped or changed something, and where.
type entry struct {
	path []string // the keys from the top of the file down to this one
	line int
	kind entryKind
	// literal is the spelling of a value that is not a string, such as 1.10.
	literal string
	// unquoted says that YAML took the value, or its start, for a comment, a tag or the like.
	unquoted bool
}

type entryKind int

const (
	valueEntry entryKind = iota
	nullEntry
	sectionEntry
)

// key returns the name under which viper looks the entry up.
func (e entry) key() string { return strings.ToLower(strings.Join(e.path, ".")) }

// checkText reports a value that was meant as text but was decoded as something else.
func (e entry) checkText(decoded string) error {
	if e.unquoted {
		return errors.New("YAML does not read a value that begins with #, !, &, | or > as text; put it in quotes")
	}
	if e.literal != "" && e.literal != decoded {
		return errors.New("it would not be read as it is written; put it in quotes")
	}
	return nil
}

// checkNumber reports a number that looks decimal but was decoded as octal.
func (e entry) checkNumber(decoded string) error {
	n, err := strconv.ParseInt(e.literal, 10, 64)
	if err == nil && strings.HasPrefix(e.literal, "0") && strconv.FormatInt(n, 10) != decoded {
		return errors.New("a leading zero makes a number octal; leave it out")
	}
	return nil
}

// A lineError is a fault on one line of a settings file.
type lineError struct {
	line int
	error
}

func place(file string, line int) string { return fmt.Sprintf("line %d of %s", line, file) }

// scanners list the entries of a file, by its extension. One that meets bad syntax
// returns a lineError, and none puts a value into an error.
var scanners = map[string]func(content []byte) ([]entry, error){
	".yaml": scanYAML,
	".yml":  scanYAML,
	".toml": scanTOML,
	".json": scanJSON,
}

// readFile has v read a file in which every key is known and occurs once. It returns the entries by key.
func readFile(v *viper.Viper, file string) (map[string]entry, error) {
	if file == "" {
		return nil, nil
	}
	extension := filepath.Ext(file)
	scan, ok := scanners[extension]
	if !ok {
		return nil, fmt.Errorf("%s: the name of a configuration file must end in .yaml, .yml, .toml or .json", file)
	}
	content, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	entries, err := scan(content)
	if err != nil {
		return nil, inFile(file, err)
	}
	byKey, err := indexEntries(entries)
	if err != nil {
		return nil, inFile(file, err)
	}
	v.SetConfigType(extension[1:])
	if err := v.ReadConfig(bytes.NewReader(content)); err != nil {
		return nil, inFile(file, parserError(withTOMLLine(err)))
	}
	return byKey, nil
}

func inFile(file string, err error) error {
	if located, ok := errors.AsType[lineError](err); ok {
		return fmt.Errorf("%s: %w", place(file, located.line), err)
	}
	return fmt.Errorf("%s: %w", file, err)
}

// parserError returns a parser's error without what it quotes from the file, which may be a token.
func parserError(err error) error {
	redacted := errors.New(withoutQuotations(err.Error()))
	if located, ok := errors.AsType[lineError](err); ok {
		return lineError{located.line, redacted}
	}
	return redacted
}

// indexEntries refuses unknown keys and repeated ones, of which viper would keep only one.
func indexEntries(entries []entry) (map[string]entry, error) {
	byKey := map[string]entry{}
	// TOML's dotted keys open a section without an entry for it, so its spelling is kept apart.
	firstInSection := map[string]entry{}
	for _, e := range entries {
		if err := checkEntryKey(e); err != nil {
			return nil, lineError{e.line, err}
		}
		if first, ok := byKey[e.key()]; ok {
			return nil, repeated(e.key(), first, e)
		}
		byKey[e.key()] = e

		section := strings.ToLower(e.path[0])
		first, ok := firstInSection[section]
		if !ok {
			firstInSection[section] = e
		} else if first.path[0] != e.path[0] || len(e.path) == 1 {
			return nil, repeated(section, first, e)
		}
	}
	return byKey, nil
}

func repeated(key string, first, second entry) error {
	return lineError{second.line, fmt.Errorf("%s is already on line %d; keep one of the two", printableKey(key), first.line)}
}

func checkEntryKey(e entry) error {
	key := e.key()
	if e.kind == sectionEntry {
		return nil // the keys in it are checked
	}
	if e.kind == nullEntry && slices.Contains(sections, key) {
		return nil // a YAML heading whose lines are all commented out
	}
	if e.kind == nullEntry && isSecret(key) && checkKey(printableKey(key)) != nil {
		// In {token: abc,def}, the rest of the token is a key with no value.
		return errors.New("unknown setting in the section auth; if it is part of a token, put the token in quotes")
	}
	return checkKey(key)
}

// lineAt returns the number of the line that holds the byte at an offset.
func lineAt(content []byte, offset int) int {
	return 1 + bytes.Count(content[:max(0, min(offset, len(content)))], []byte("\n"))
}
