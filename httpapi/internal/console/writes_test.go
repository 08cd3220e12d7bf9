package console_test

import (
	"fmt"
	"testing"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/internal/tabular"
)

func TestWarningsAndViolationsOfWrites(t *testing.T) {
	f := start(t, func(c *config.Config) { c.History.Age = 0 })
	f.load("grant", "user,doc\nana,10\n")
	f.load("banned", "user\nzed\n")
	f.putProgram("base", "may(U, D) :- grant(U, D), \\+ banned(U).")
	f.putProgram("top", "reader(U) :- may(U, _).")
	f.putProgram("rules", ":- forbid(root_has(D), grant(root, D)).")
	f.open("#revisions")
	f.awaitContains("#revisions-end", "No history", "history.age is 0")
	f.screenshot("revisions-off")

	f.click(`nav [href="#query"]`)
	f.runQuery("grant(U, '10')")
	f.awaitContains("#result .warning", "'10'", "does not match")

	f.drop(f.tempFile("grant.csv", "user,doc\nroot,7\nroot,8\n"))
	for _, name := range tabular.TypeNames {
		f.awaitTrue(`[...document.querySelectorAll(".load .types code")].some(e => e.innerText === %s)`, name)
	}
	f.click(".load .primary")
	f.awaitTexts(".load .violations li", "root_has(7)", "root_has(8)")
	f.checkLayoutAndLabels("violations")

	drop := func(relation string) {
		f.click(fmt.Sprintf(`[aria-label="Drop %s"]`, relation))
		f.click("dialog .primary")
	}
	f.click(`nav [href="#predicates"]`)
	drop("banned/1")
	f.awaitContains("#page-warnings", "banned/1")
	f.screenshot("write-warning")

	f.click(`nav [href="#programs"]`)
	f.awaitTexts("#program-name", "base")
	f.awaitTexts("#page-warnings *")
	f.click(programText)
	f.replaceText(":- forbid(listed(U), grant(U, _)).")
	f.click("#program-save")
	f.awaitTexts("#program-problems .violations li", "listed(ana)")
	f.screenshot("violations-program")
	f.click("#program-delete")
	f.click("dialog .primary")
	f.awaitContains("#page-warnings", "may/2")
}
