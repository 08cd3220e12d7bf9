// Package version says which build of ddbd is running.
package version

import (
	"cmp"
	"regexp"
	"runtime/debug"
)

// scripts/release sets these with -ldflags.
var release, commit string

const commitDigits = 12

// pseudoVersion is what the go command calls a commit that has no tag.
var pseudoVersion = regexp.MustCompile(`\d{14}-([0-9a-f]{12})$`)

// String returns the release, or else the module version that the go command recorded, or else "devel".
func String() string {
	version, _ := describe(debug.ReadBuildInfo())
	return version
}

// Commit returns the start of the commit's hash, with "+dirty" if files had been changed since.
// It is empty where the go command records none, as after go install of a tag.
func Commit() string {
	_, hash := describe(debug.ReadBuildInfo())
	return hash
}

func describe(info *debug.BuildInfo, known bool) (version, hash string) {
	if known {
		if info.Main.Version != "(devel)" {
			version = info.Main.Version
		}
		hash = recordedCommit(info)
	}
	return cmp.Or(release, version, "devel"), cmp.Or(commit, hash)
}

func recordedCommit(info *debug.BuildInfo) string {
	var hash, dirty string
	if match := pseudoVersion.FindStringSubmatch(info.Main.Version); match != nil {
		hash = match[1]
	}
	for _, setting := range info.Settings {
		switch {
		case setting.Key == "vcs.revision":
			hash = setting.Value[:min(len(setting.Value), commitDigits)]
		case setting.Key == "vcs.modified" && setting.Value == "true":
			dirty = "+dirty"
		}
	}
	return hash + dirty
}
