package console_test

import "testing"

func TestDatalogSwitch(t *testing.T) {
	const isOn = `document.querySelector("#datalog").checked`
	f := start(t)
	f.putProgram("numbers", ":- datalog.\nn(1). n(2).")
	f.open("")
	f.awaitTrue(isOn)
	f.runQuery("X > 1, n(X)")
	f.awaitTexts("#result h2", "1 answer")
	f.click(answers)
	f.awaitContains("#explanation", "Why this is true", "n(2)")

	f.putProgram("other", "m(1).")
	f.click(`nav [href="#programs"]`)
	f.awaitTrue("!" + isOn)
	f.click(`nav [href="#query"]`)
	f.runQuery("X > 1, n(X)")
	f.awaitContains("#result [role=alert]", "Instantiation error")

	f.click("#datalog")
	f.open("")
	f.awaitContains("#start", "m(")
	f.awaitTrue(isOn)
}

func TestDroppingADatalogFile(t *testing.T) {
	f := start(t)
	f.open("")
	f.drop(f.tempFile("plain.dl", "\uFEFFp(1).\n"))
	f.awaitTexts(programText, ":- datalog. p(1).\n")
	f.drop(f.tempFile("declared.dl", "% Rules.\n:- datalog.\np(1).\n"))
	f.awaitTexts(programText, "% Rules.\n:- datalog.\np(1).\n")
}
