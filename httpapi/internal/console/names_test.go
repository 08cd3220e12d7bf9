package console_test

import "testing"

func TestDroppingRelationsWithAwkwardNames(t *testing.T) {
	f := start(t)
	for _, name := range []string{"/", "%", "a/b"} {
		f.load(name, "x\n1\n")
	}
	f.open("#predicates")
	for _, count := range []string{"3", "2", "1"} {
		f.awaitTexts("#predicates-count", count)
		f.click("#predicates-list tr:first-child .drop")
		f.click("dialog .primary")
	}
	f.awaitTexts("#predicates-count", "0")
}

func TestNamesThatABrowserCannotSend(t *testing.T) {
	f := start(t)
	f.load("..", "x\n1\n")
	f.putProgram(".", "p.")
	f.open("#predicates")
	f.click("#predicates-list .drop")
	f.click("dialog .primary")
	f.awaitContains("#page-error", `cannot put the name ".." in a URL`)
	f.click(`nav [href="#programs"]`)
	f.awaitContains("#page-error", `cannot put the name "." in a URL`)
}

func TestWideRelationsWithAwkwardNames(t *testing.T) {
	f := start(t)
	f.load("table", "#,x,X,Price (%),2nd\n1,2,3,4,5\n")
	f.load("Two Words", "Größe,名前,is,a.b,it's\n1,2,3,4,5\n")
	f.open("")
	for _, row := range []string{"first", "last"} {
		f.click(`nav [href="#predicates"]`)
		f.click("#predicates-list tr:" + row + "-child .ask")
		f.awaitContains(queryText, "{")
		f.awaitTexts(answers, "true 1 2 3 4 5")
	}
}
