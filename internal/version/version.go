// Package version says which build of ddbd is running.
package version

import "runtime/debug"

// String returns the module version that the go command recorded, which names
// the commit unless it is a tagged release, or "devel" if it recorded none.
func String() string {
	info, ok := debug.ReadBuildInfo()
	if !ok || info.Main.Version == "" || info.Main.Version == "(devel)" {
		return "devel"
	}
	return info.Main.Version
}
