package console_test

import "testing"

func TestWideFactsShowTheirNames(t *testing.T) {
	f := start(t)
	f.load("staff", "Id,Name,Dept,Pay,Reports To\n1,ana,ops,120,2\n")
	f.open("")
	f.runQuery("staff{name: N}")
	f.click(answers)
	f.awaitContains(goals, "staff{id: 1, name: ana, dept: ops, pay: 120, reports_to: 2}")
}
