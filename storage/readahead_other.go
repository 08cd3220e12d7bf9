//go:build !linux

package storage

import bolt "go.etcd.io/bbolt"

// adviseReadAhead leaves the choice to bbolt and the system.
func adviseReadAhead(*bolt.DB, int64, bool) {}
