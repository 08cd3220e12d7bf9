package load

import (
	"errors"
	"io"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/loadoption"
)

// advicePattern matches the options that a load's message advises, which are written as in a URL.
// It also matches quoted text from the file, so that options are not looked for inside that.
var advicePattern = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\bset format to \w+|\bset (?:delimiter|encoding|decimal|timezone)(?:$|[ ,;])|` +
	`\b(?:format|mode|on_error|header|types|delimiter|decimal|null|columns|path|number_rows)=[^\s;"]*`)

// respell rewrites the options that a message advises as the user would give them for this file.
func (f File) respell(message string) string {
	return advicePattern.ReplaceAllStringFunc(message, func(match string) string {
		if format, ok := strings.CutPrefix(match, "set format to "); ok {
			return "set " + f.spell("format="+format)
		}
		if name, ok := strings.CutPrefix(match, "set "); ok {
			return "set --" + name
		}
		if match[0] == '"' {
			return match
		}
		return f.spell(match)
	})
}

// spell returns the options of a query as flags. If a flag would also apply to other files, or
// does not exist, it returns the file's argument with the options added.
func (f File) spell(query string) string {
	values, err := loadoption.ParseQuery(query)
	if err != nil {
		return query
	}
	var flags []string
	needsArgument := false
	for _, name := range slices.Sorted(maps.Keys(values)) {
		needsArgument = needsArgument || name == "format" || name != "null" && (f.hasSiblings || f.query != "")
		for _, value := range values[name] {
			flag := "--" + strings.ReplaceAll(name, "_", "-")
			if name != "number_rows" {
				flag += "=" + shellQuote(value)
			}
			flags = append(flags, flag)
		}
	}
	if needsArgument {
		return "the file as " + shellQuote(f.Path+"?"+mergeQueries(f.query, values))
	}
	return strings.Join(flags, " ")
}

// mergeQueries returns query, a valid one, with values added.
func mergeQueries(query string, values url.Values) string {
	var options loadoption.Options
	_ = options.Set(query)
	_ = options.Set(values.Encode())
	return options.Query()
}

var plainShellWord = regexp.MustCompile(`^[\pL\pN_.,:/+=-]+$`)

func shellQuote(word string) string {
	if plainShellWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// printWarnings prints the warnings of the file's load.
func (f File) printWarnings(stderr io.Writer, warnings []string) {
	for _, warning := range warnings {
		diagnostic.PrintWarnings(stderr, f.Path, []string{f.respell(warning)})
	}
}

// respellError returns the error of the file's load with its advice respelt.
func (f File) respellError(err error) error {
	original, ok := errors.AsType[*engine.Error](err)
	if !ok || original.Code != "bad_data" {
		return err
	}
	respelt := *original
	respelt.Message = f.respell(original.Message)
	return &respelt
}
