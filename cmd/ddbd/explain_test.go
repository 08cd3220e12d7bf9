package main

import (
	"strings"
	"testing"
)

func TestWhyNotIsShortUnlessAskedOtherwise(t *testing.T) {
	args := []string{"explain", "can(ana, read, payroll)", "../../engine/testdata/drive.pl"}
	short, _ := ddbd(t, 0, args...)
	full, _ := ddbd(t, 0, append(args, "--format", "full")...)
	misses, pointer, _ := strings.Cut(short, "The tree of all attempts")
	wantIn(t, misses, "1. missing  member_of(ana,finance)")
	wantIn(t, pointer, "--format full")
	wantIn(t, full, misses+"can(ana,read,payroll)  false\n")
	if lines := strings.Count(short, "\n"); lines > 15 || strings.Count(full, "\n") < 80 {
		t.Errorf("the short form has %d lines, and the full one is\n%s", lines, full)
	}
}
