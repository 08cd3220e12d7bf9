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
)

// complete returns the words that could end what was typed, and the text before them.
func (r *repl) complete(ctx context.Context, typed string) (head string, words []string) {
	match := orderAndRest.FindStringSubmatch(typed)
	start := lastName.FindStringIndex(typed)[0]
	switch {
	case match != nil && match[2] == "":
		for _, o := range orders() {
			words = append(words, o.names[0]+" ")
		}
		words = append(words, "explain ")
	case match != nil && match[1] == "format":
		words = slices.Clone(answerFormats)
	case match != nil && match[1] == "load":
		start = strings.LastIndexByte(typed, ' ') + 1
		words = pathsLike(typed[start:])
	default:
		words = offer(ctx, r.workspace, typed[start:], goalStart)
	}
	return typed[:start], slices.DeleteFunc(words, func(word string) bool { return !strings.HasPrefix(word, typed[start:]) })
}

// pathsLike returns the folders, and the files that can be loaded, beside a path.
func pathsLike(typed string) []string {
	folder, _ := filepath.Split(typed)
	entries, _ := os.ReadDir(filepath.Clean(folder))
	var paths []string
	for _, entry := range entries {
		path := folder + entry.Name()
		if strings.ContainsFunc(path, reply.Steers) {
			continue
		}
		if entry.IsDir() {
			paths = append(paths, path+string(filepath.Separator))
		} else if _, err := classify(path); err == nil {
			paths = append(paths, path)
		}
	}
	return paths
}
