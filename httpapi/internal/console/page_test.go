package console_test

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/ddbd/ddbd/config"
)

func TestTokens(t *testing.T) {
	const writer, reader = "a-token-for-writing", "a-token-for-reading"
	f := start(t, func(c *config.Config) { c.Auth.Token, c.Auth.ReadToken = writer, reader })
	f.putProgram("p", "p(1).")
	f.open("#programs")
	f.awaitContains("dialog", "needs a token")
	f.checkLayoutAndLabels("token")
	f.press(kb.Escape)
	f.awaitContains("#page-error", "Unauthorized")

	f.click("#page-error button")
	f.awaitFocus("#token")
	f.press("wrong" + kb.Enter)
	f.awaitContains("dialog", "refused that token")
	f.press(reader + kb.Enter)
	f.awaitTexts(programText, "p(1).")
	f.awaitTexts("#page-error .notice, dialog")

	f.do(chromedp.Reload())
	f.click(programText)
	f.replaceText("p(2).")
	f.click("#program-save")
	f.awaitContains("#program-problems", "token")
	f.click("#token-open")
	f.press(writer + kb.Enter)
	f.click("#program-save")
	await(f, "the programs", "p: p(2).", f.programs)
	f.awaitTrue(`!(JSON.stringify(localStorage) + location.href + document.cookie).includes("a-token")`)
}

func TestThemes(t *testing.T) {
	const isDark = `parseInt(getComputedStyle(document.body).backgroundColor.slice("rgb(".length)) < 128`
	f := start(t)
	f.open("")
	f.awaitTrue("!(" + isDark + ")")
	f.setColourScheme("dark")
	f.awaitTrue(isDark)
	f.awaitTexts("#theme", "Light")
	f.click("#theme")
	f.do(chromedp.Reload())
	f.awaitTrue("!(" + isDark + ")")
}

func TestMarkupInDataIsText(t *testing.T) {
	const markup = `<img src=x id=made onerror=alert(1)>&amp;`
	quoted := "'" + markup + "'"
	f := start(t)
	f.putProgram(markup, strings.ReplaceAll("Q(Q) :- write(Q).\nloop(X) :- X = Q, tnot(loop(X)).", "Q", quoted))
	f.load("__proto__", markup+",n\n"+markup+",1\nb,2\n")
	shown := func(selector string) {
		t.Helper()
		f.awaitContains(selector, markup)
		f.awaitTrue(`!document.getElementById("made")`)
	}
	f.open("")
	shown(".suggestions")
	f.runQuery(quoted + "(X)")
	shown(answers)
	shown("#result pre")
	f.runQuery("throw(" + quoted + ")")
	shown("#result [role=alert]")
	f.click("#history-open")
	shown(".history")
	f.press(kb.Escape)

	f.runQuery("loop(X)")
	shown(".conditions")
	f.click(answers)
	for _, part := range []string{rootGoal, ".clause", ".source", ".residual", ".loop"} {
		shown(part)
	}
	f.checkLayoutAndLabels("markup")
	f.click(".source")
	for _, part := range []string{"#program-name", "#programs-list", "#program-editor .backdrop"} {
		shown(part)
	}
	f.replaceText("p :- " + quoted + "(1, 2).")
	f.click("#program-save")
	shown("#program-problems")
	shown("#program-editor .message")
	f.click("#program-delete")
	shown("dialog")
	f.press(kb.Escape)

	f.click(`nav [href="#predicates"]`)
	shown("#predicates-list .columns")
	f.drop(f.tempFile("&lt;b&gt;.csv", markup+",n\na,1\nb,2\n"))
	shown(".load .columns")
	f.awaitTexts(".load h2", "&lt;b&gt;.csv")
}

func TestThePolicyRefusesMarkupFromScripts(t *testing.T) {
	f := start(t)
	f.tab = newTab(t) // this tab ignores browser errors, since the violation is deliberate
	f.open("")
	if got := evaluate[string](f, `try { document.body.innerHTML = "<b>"; "allowed" } catch (error) { error.message }`); !strings.Contains(got, "TrustedHTML") {
		t.Errorf("setting innerHTML: %s", got)
	}
}
