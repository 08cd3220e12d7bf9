package main

import (
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"sync"
)

// errNoPackageIndex marks a workload that is skipped rather than failed.
var errNoPackageIndex = errors.New("no Debian package index")

// aptIndex returns the text of this machine's package index.
var aptIndex = sync.OnceValues(func() (string, error) {
	index, err := exec.Command("apt-cache", "dumpavail").Output()
	if err != nil {
		return "", fmt.Errorf("%w: apt-cache dumpavail: %w", errNoPackageIndex, err)
	}
	if len(index) == 0 {
		return "", fmt.Errorf("%w: run apt-get update", errNoPackageIndex)
	}
	return string(index), nil
})

// maxProviders keeps a virtual package with hundreds of providers from dominating the graph.
const maxProviders = 3

// addDebianPackages adds needs(Package, Group) and offers(Group, Package), where a group is
// a list of alternatives in Depends or Pre-Depends. It ignores version bounds and the scale.
func addDebianPackages(gen *generator) {
	index, err := gen.packageIndex()
	if err != nil {
		gen.err = err
		return
	}
	var groups []string
	seen := map[string]bool{}
	providers := map[string][]string{}
	for stanza := range strings.SplitSeq(index, "\n\n") {
		fields := stanzaFields(stanza)
		name, ok := fields["Package"]
		if !ok {
			continue
		}
		for _, provided := range packageNames(name+", "+fields["Provides"], ", ") {
			providers[provided] = append(providers[provided], name)
		}
		for alternatives := range strings.SplitSeq(fields["Pre-Depends"]+", "+fields["Depends"], ", ") {
			if alternatives == "" {
				continue
			}
			group := strings.Join(packageNames(alternatives, " | "), "|")
			gen.add("needs", "p:"+name, "g:"+group)
			if !seen[group] {
				seen[group] = true
				groups = append(groups, group)
			}
		}
	}
	for _, group := range groups {
		for name := range strings.SplitSeq(group, "|") {
			count := min(maxProviders, len(providers[name]))
			for _, provider := range providers[name][:count] {
				gen.add("offers", "g:"+group, "p:"+provider)
			}
		}
	}
}

// stanzaFields parses the "Key: value" lines of one package's entry in the index.
func stanzaFields(stanza string) map[string]string {
	fields := map[string]string{}
	for line := range strings.SplitSeq(stanza, "\n") {
		if key, value, ok := strings.Cut(line, ": "); ok {
			fields[key] = value
		}
	}
	return fields
}

// packageNames splits a list, and drops each entry's version and architecture.
func packageNames(list, separator string) []string {
	var names []string
	for entry := range strings.SplitSeq(list, separator) {
		if end := strings.IndexAny(entry, " :"); end >= 0 {
			entry = entry[:end]
		}
		if entry != "" {
			names = append(names, entry)
		}
	}
	return names
}
