package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	codeBlock   = regexp.MustCompile("(?ms)^```.*?^```$")
	codeSpan    = regexp.MustCompile("`[^`\n]*`")
	link        = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
)

// Every relative link must lead to a file and heading that exist, and the README
// must link to every page under docs/.
func TestLinksOfTheManual(t *testing.T) {
	t.Chdir("../..")
	prose := func(page string) string {
		content, err := os.ReadFile(page)
		if err != nil {
			t.Errorf("a link leads nowhere: %v", err)
		}
		return codeBlock.ReplaceAllString(string(content), "")
	}
	pages, _ := filepath.Glob("docs/*.md")
	unlisted := slices.Clone(pages)
	for _, page := range append(pages, "README.md", "CONTRIBUTING.md") {
		text := codeSpan.ReplaceAllString(prose(page), "")
		for _, match := range link.FindAllStringSubmatch(text, -1) {
			path, anchor := match[1], match[2]
			target := page
			if path != "" {
				target = filepath.Join(filepath.Dir(page), path)
			}
			headings := heading.FindAllStringSubmatch(prose(target), -1)
			found := slices.ContainsFunc(headings, func(h []string) bool { return anchorOf(h[1]) == anchor })
			if anchor != "" && !found {
				t.Errorf("%s links to #%s, which %s lacks", page, anchor, target)
			}
			if page == "README.md" {
				unlisted = slices.DeleteFunc(unlisted, func(other string) bool { return other == target })
			}
		}
	}
	if len(pages) == 0 || len(unlisted) > 0 {
		t.Errorf("of %d pages, the README does not link to %q", len(pages), unlisted)
	}
}

// anchorOf returns the anchor that GitHub generates for a heading.
func anchorOf(title string) string {
	return strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(title), ""), " ", "-")
}
