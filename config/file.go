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

// An entry is a key as it is written in a settings file. Viper keeps only the decoded values, so
// the entries are needed to detect that decoding dropped or changed something, and on which line.
type entry struct {
	path []string // the keys from the top of the file down to this one
	line int
	kind entryKind
	// literal is the spelling of a value that is not a string, such as 1.10.
	literal string
	// needsQuotes is set if YAML read the value, or its start, as a comment, a tag or other syntax.
	needsQuotes bool
}

type entryKind int

const (
	valueEntry   entryKind = iota // a key with a scalar or a list
	nullEntry                     // a key with no value
	sectionEntry                  // a key that holds other keys
)

// key returns the name under which viper looks the entry up.
func (e entry) key() string { return strings.ToLower(strings.Join(e.path, ".")) }

// checkText reports a value that was meant as text but was decoded as something else.
func (e entry) checkText(decoded string) error {
	if e.needsQuotes {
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

// A lineError is an error on one line of a settings file.
type lineError struct {
	line int
	error
}

func fileLocation(file string, line int) string { return fmt.Sprintf("line %d of %s", line, file) }

// scanners maps a file extension to the function that lists the entries of such a file. A scanner
// reports bad syntax as a lineError, and never includes a value from the file in an error.
var scanners = map[string]func(content []byte) ([]entry, error){
	".yaml": scanYAML,
	".yml":  scanYAML,
	".toml": scanTOML,
	".json": scanJSON,
}

// readFile checks that every key in a file is known and occurs once, and then loads the file into
// v. It returns the file's entries by key.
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
		return nil, withFileLocation(file, err)
	}
	byKey, err := indexEntries(entries)
	if err != nil {
		return nil, withFileLocation(file, err)
	}
	v.SetConfigType(extension[1:])
	if err := v.ReadConfig(bytes.NewReader(content)); err != nil {
		return nil, withFileLocation(file, redactParserError(withTOMLLine(err)))
	}
	return byKey, nil
}

// withFileLocation prefixes err with the file's name and, for a lineError, the line.
func withFileLocation(file string, err error) error {
	if located, ok := errors.AsType[lineError](err); ok {
		return fmt.Errorf("%s: %w", fileLocation(file, located.line), err)
	}
	return fmt.Errorf("%s: %w", file, err)
}

// redactParserError returns a parser's error with the text that it quotes from the file removed,
// since that text may be a token. It keeps the line of a lineError.
func redactParserError(err error) error {
	redacted := errors.New(redactQuotedText(err.Error()))
	if located, ok := errors.AsType[lineError](err); ok {
		return lineError{located.line, redacted}
	}
	return redacted
}

// indexEntries returns the entries by key. It refuses unknown keys, and also repeated keys, of
// which viper would silently keep only one.
func indexEntries(entries []entry) (map[string]entry, error) {
	byKey := map[string]entry{}
	// A dotted TOML key opens a section without creating an entry for it. To catch a section that
	// is opened twice or with different capitals, remember the first entry in each section.
	firstInSection := map[string]entry{}
	for _, e := range entries {
		if err := checkEntryKey(e); err != nil {
			return nil, lineError{e.line, err}
		}
		if first, ok := byKey[e.key()]; ok {
			return nil, duplicateKeyError(e.key(), first, e)
		}
		byKey[e.key()] = e

		section := strings.ToLower(e.path[0])
		first, ok := firstInSection[section]
		if !ok {
			firstInSection[section] = e
		} else if first.path[0] != e.path[0] || len(e.path) == 1 {
			return nil, duplicateKeyError(section, first, e)
		}
	}
	return byKey, nil
}

func duplicateKeyError(key string, first, second entry) error {
	return lineError{second.line, fmt.Errorf("%s is already on line %d; keep one of the two", printableKey(key), first.line)}
}

// checkEntryKey returns an error if an entry's key is not a setting or a section.
func checkEntryKey(e entry) error {
	key := e.key()
	if e.kind == sectionEntry {
		return nil // each key in the section has its own entry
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
