package version

import (
	"runtime/debug"
	"testing"
)

func TestEachWayOfBuilding(t *testing.T) {
	const pseudo = "v0.0.0-20260102030405-0123456789ab"
	checkout := func(modified string) []debug.BuildSetting {
		return []debug.BuildSetting{{Key: "vcs.revision", Value: "0123456789abcdef0123"}, {Key: "vcs.modified", Value: modified}}
	}
	for _, c := range []struct {
		how, recorded string
		settings      []debug.BuildSetting
		flags         [2]string
		version, hash string
	}{
		{how: "go run", recorded: "(devel)", version: "devel"},
		{how: "go install of a commit", recorded: pseudo, version: pseudo, hash: "0123456789ab"},
		{how: "go install of a tag", recorded: "v1.2.3", version: "v1.2.3"},
		{how: "a clean checkout", recorded: "v1.2.3", settings: checkout("false"), version: "v1.2.3", hash: "0123456789ab"},
		{how: "a changed checkout", recorded: pseudo + "+dirty", settings: checkout("true"), version: pseudo + "+dirty", hash: "0123456789ab+dirty"},
		{how: "a release", recorded: pseudo, flags: [2]string{"v2.0.0", "fedcba"}, version: "v2.0.0", hash: "fedcba"},
	} {
		release, commit = c.flags[0], c.flags[1]
		version, hash := describe(&debug.BuildInfo{Main: debug.Module{Version: c.recorded}, Settings: c.settings}, true)
		if version != c.version || hash != c.hash {
			t.Errorf("%s: got %q and %q", c.how, version, hash)
		}
	}
}
