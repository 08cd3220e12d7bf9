// Package version says which build of ddbd is running.
package version

import (
	"cmp"
	"regexp"
	"runtime/debug"
)

// scripts/release sets these with -ldflags.
var release, commit string

// commitDigits is how many hexadecimal digits of a commit's hash are shown.
const commitDigits = 12

// pseudoVersion matches the end of the version that the go command gives to an untagged
// commit, and captures the hash.
var pseudoVersion = regexp.MustCompile(`\d{14}-([0-9a-f]{12})$`)

// String returns the release, or else the module version that the go command recorded, or else "devel".
func String() string {
	version, _ := describe(debug.ReadBuildInfo())
	return version
}

// Commit returns the abbreviated hash of the commit that was built, with "+dirty" if
// the working tree had changes. It is empty if the go command recorded no commit, as
// after go install of a tag.
func Commit() string {
	_, hash := describe(debug.ReadBuildInfo())
	return hash
}

// describe returns the results of String and Commit, given those of
// debug.ReadBuildInfo.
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
