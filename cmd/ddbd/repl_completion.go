package main

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/reply"
)

var (
	lastName     = regexp.MustCompile(`[\pL\pN_]*$`)
	orderAndRest = regexp.MustCompile(`^\s*:([a-z]*)(\s.*)?$`)
	// openQuote matches text that ends inside quotes, and captures from where they open.
	openQuote = regexp.MustCompile(`^(?:[^'"]|'[^']*'|"[^"]*")*('[^']*|"[^"]*)$`)
)

// complete returns the words that could end what was typed, and the text before them.
func (r *repl) complete(ctx context.Context, typed string) (head string, words []string) {
	match := orderAndRest.FindStringSubmatch(typed)
	start := lastName.FindStringIndex(typed)[0]
	quote := openQuote.FindStringSubmatchIndex(typed)
	switch {
	case match != nil && match[2] == "":
		for _, o := range orders() {
			words = append(words, o.names[0]+" ")
		}
		words = append(words, "explain ")
	case match != nil && match[1] == "format":
		words = slices.Clone(answerFormats)
	case match != nil && match[1] == "load":
		if quote != nil {
			return typed[:quote[2]], pathsLike(typed[quote[2]+1:])
		}
		start = strings.LastIndexByte(typed, ' ') + 1
		return typed[:start], pathsLike(typed[start:])
	case quote != nil:
		return typed[:quote[2]], offer(ctx, r.workspace, "'"+typed[quote[2]+1:], goalStart)
	default:
		words = offer(ctx, r.workspace, typed[start:], goalStart)
		// Inside brackets, a name with a capital is more likely a variable.
		if start < len(typed) && strings.Count(typed, "(") == strings.Count(typed, ")") {
			words = append(words, offer(ctx, r.workspace, "'"+typed[start:], goalStart)...)
		}
		return typed[:start], words
	}
	return typed[:start], slices.DeleteFunc(words, func(word string) bool { return !strings.HasPrefix(word, typed[start:]) })
}

// pathsLike returns the folders, and the files that can be loaded, whose path starts as typed.
func pathsLike(typed string) []string {
	folder, _ := filepath.Split(typed)
	entries, _ := os.ReadDir(filepath.Clean(folder))
	var paths []string
	for _, entry := range entries {
		path := folder + entry.Name()
		if !strings.HasPrefix(path, typed) || strings.ContainsFunc(path, reply.Steers) {
			continue
		}
		quote := ""
		if strings.ContainsAny(path, " '") {
			quote = `"`
		}
		if entry.IsDir() {
			paths = append(paths, quote+path+string(filepath.Separator))
		} else if _, err := classify(path); err == nil {
			paths = append(paths, quote+path+quote)
		}
	}
	return paths
}
