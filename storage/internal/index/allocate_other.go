//go:build !linux

package index

// Allocate returns n zero values for an Index.
func Allocate[T any](n int) []T { return make([]T, n) }
