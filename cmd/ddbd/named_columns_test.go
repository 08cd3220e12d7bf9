package main

import "testing"

func TestNamedColumnsOnTheCommandLine(t *testing.T) {
	inFolderWith(t, map[string]string{
		"Staff List.csv": "Id,Full Name,Dept,Pay,Reports To\n1,ana,ops,120,\n2,bo,ops,80,1\n",
		"org.pl":         `boss(B) :- "Staff List"{reports_to: Id}, "Staff List"{id: Id, full_name: B}.`,
	})
	run := func(status int, args ...string) string {
		stdout, stderr := ddbd(t, status, append([]string{"run", "org.pl", "Staff List.csv", "-q"}, args...)...)
		return stdout + stderr
	}
	wantIn(t, run(0, "boss(B)", "--explain"), "'Staff List'{id: 2, full_name: bo, dept: ops, pay: 80, reports_to: 1}  true")
	wantIn(t, run(0, "boss(B)", "--explain", "--format", "dot"), "'Staff List'{id: 2, full_name: bo,")
	wantIn(t, run(1, `"Staff List"(Id, Name)`), "'Staff List'{id: X}")
	for _, goal := range []string{"staff_list{id: X}", "Staff List{id: X}", "full_name(X)"} {
		wantIn(t, run(1, goal), `as in "Staff List"{id: Id, full_name: FullName}`)
	}
}
