//go:build !linux

package storage

import bolt "go.etcd.io/bbolt"

// adviseReadAhead does nothing here: only on Linux does the store control read-ahead.
func adviseReadAhead(*bolt.DB, int64, bool) {}
