package load

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/loadoption"
)

// SplitArgument cuts an argument such as orders.csv?null=NULL into a path and the options of that
// file alone. An argument that is itself the name of a file is not cut.
func SplitArgument(arg string) (path, query string) {
	if exists(arg) {
		return arg, ""
	}
	for i, c := range arg {
		if c == '?' && strings.Contains(arg[i:], "=") && (exists(arg[:i]) || arg[:i] == stdinPath) {
			return arg[:i], arg[i+1:]
		}
	}
	return arg, ""
}

// Argument returns the argument that named the file, with the file's own options.
func (f File) Argument() string {
	if f.query == "" {
		return f.Path
	}
	return f.Path + "?" + f.query
}

// applyQuery lets the file's own options override those of the flags.
func (f *File) applyQuery() error {
	if f.IsProgram && f.query != "" {
		return fmt.Errorf("%s is a program, and only a file of rows takes options after a question mark", f.Path)
	}
	if err := (*loadoption.Options)(&f.Options).Set(f.query); err != nil {
		return fmt.Errorf("%s: %w", f.Path, err)
	}
	return nil
}

// AttachFlags takes the words after the prompt's :load, which are paths and flags such as --null NULL.
// It returns an argument for each path, in which the flags are that file's own options.
func AttachFlags(words []string) ([]string, error) {
	flags := url.Values{}
	var args []string
	for i := 0; i < len(words); i++ {
		flag, isFlag := strings.CutPrefix(words[i], "--")
		if !isFlag || exists(words[i]) {
			args = append(args, words[i])
			continue
		}
		name, value, hasValue := strings.Cut(flag, "=")
		name = strings.ReplaceAll(name, "-", "_")
		isBoolean := name == "header" || name == "number_rows"
		switch {
		case hasValue:
		case i+1 < len(words) && (!isBoolean || slices.Contains([]string{"true", "false"}, words[i+1])):
			i++
			value = words[i]
		case isBoolean:
			value = "true"
		default:
			return nil, fmt.Errorf("%s needs a value", words[i])
		}
		flags.Add(name, value)
	}
	if len(flags) == 0 {
		return args, nil
	}
	if err := new(loadoption.Options).Set(flags.Encode()); err != nil {
		return nil, err
	}
	if len(args) == 0 {
		return nil, fmt.Errorf("name the file too, as in :load FILE %s", words[0])
	}
	for i, arg := range args {
		path, query := SplitArgument(arg)
		if err := new(loadoption.Options).Set(query); err != nil {
			return nil, err
		}
		if file, _ := Classify(path); exists(path) && !file.IsProgram {
			args[i] = path + "?" + mergeQueries(query, flags)
		}
	}
	return args, nil
}
