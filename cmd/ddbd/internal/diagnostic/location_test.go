package diagnostic

import (
	"strings"
	"testing"
)

func TestExcerptOfALongLine(t *testing.T) {
	left := strings.Repeat("a", excerptRadius)
	right := strings.Repeat("b", excerptRadius)
	want := "... " + left + right + " ...\n    " + strings.Repeat(" ", excerptRadius) + "^"
	if got := excerpt(left+left+right+right, 2*excerptRadius+1); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
