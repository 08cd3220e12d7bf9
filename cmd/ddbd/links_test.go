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
	for _, page := range append(pages, "README.md") {
		for _, match := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(prose(page), ""), -1) {
			target := page
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			headings := heading.FindAllStringSubmatch(prose(target), -1)
			if match[2] != "" && !slices.ContainsFunc(headings, func(h []string) bool { return anchorOf(h[1]) == match[2] }) {
				t.Errorf("%s links to #%s, which %s lacks", page, match[2], target)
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

// anchorOf follows GitHub.
func anchorOf(title string) string {
	return strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(title), ""), " ", "-")
}
