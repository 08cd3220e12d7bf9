// Package grow appends to slices that may reach millions of elements. It doubles
// them, where append adds a quarter and so copies each element five times.
package grow

// Append is append for one element.
func Append[T any](s []T, element T) []T {
	if len(s) == cap(s) {
		s = doubled(s, 1)
	}
	return append(s, element)
}

// By lengthens s by n elements, which may hold what was there before.
func By[T any](s []T, n int) []T {
	if len(s)+n > cap(s) {
		s = doubled(s, n)
	}
	return s[:len(s)+n]
}

func doubled[T any](s []T, extra int) []T {
	const smallest = 4
	larger := make([]T, len(s), max(2*len(s), len(s)+extra, smallest))
	copy(larger, s)
	return larger
}
