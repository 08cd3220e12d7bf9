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
	f.put("p", "p(1).")
	f.open("#programs")
	f.reads("dialog", "needs a token")
	f.inspect("token")
	f.press(kb.Escape)
	f.reads("#trouble", "Unauthorized")

	f.click("#trouble button")
	f.focused("#token")
	f.press("wrong" + kb.Enter)
	f.reads("dialog", "refused that token")
	f.press(reader + kb.Enter)
	f.sees(programText, "p(1).")
	f.sees("#trouble .notice, dialog")

	f.do(chromedp.Reload())
	f.click(programText)
	f.write("p(2).")
	f.click("#program-save")
	f.reads("#program-problems", "token")
	f.click("#token-open")
	f.press(writer + kb.Enter)
	f.click("#program-save")
	await(f, "the programs", "p: p(2).", f.programs)
	f.holds(`!(JSON.stringify(localStorage) + location.href + document.cookie).includes("a-token")`)
}

func TestThemes(t *testing.T) {
	const isDark = `parseInt(getComputedStyle(document.body).backgroundColor.slice("rgb(".length)) < 128`
	f := start(t)
	f.open("")
	f.holds("!(" + isDark + ")")
	f.prefer("dark")
	f.holds(isDark)
	f.sees("#theme", "Light")
	f.click("#theme")
	f.do(chromedp.Reload())
	f.holds("!(" + isDark + ")")
}

func TestMarkupInDataIsText(t *testing.T) {
	const markup = `<img src=x id=made onerror=alert(1)>&amp;`
	quoted := "'" + markup + "'"
	f := start(t)
	f.put(markup, strings.ReplaceAll("Q(Q) :- write(Q).\nloop(X) :- X = Q, tnot(loop(X)).", "Q", quoted))
	f.load("__proto__", markup+",n\n"+markup+",1\nb,2\n")
	shown := func(selector string) {
		t.Helper()
		f.reads(selector, markup)
		f.holds(`!document.getElementById("made")`)
	}
	f.open("")
	shown(".suggestions")
	f.run(quoted + "(X)")
	shown(answers)
	shown("#result pre")
	f.run("throw(" + quoted + ")")
	shown("#result [role=alert]")
	f.click("#history-open")
	shown(".history")
	f.press(kb.Escape)

	f.run("loop(X)")
	shown(".conditions")
	f.click(answers)
	for _, part := range []string{rootGoal, ".clause", ".source", ".residual", ".loop"} {
		shown(part)
	}
	f.inspect("markup")
	f.click(".source")
	for _, part := range []string{"#program-name", "#programs-list", "#program-editor .backdrop"} {
		shown(part)
	}
	f.write("p :- " + quoted + "(1, 2).")
	f.click("#program-save")
	shown("#program-problems")
	shown("#program-editor .message")
	f.click("#program-delete")
	shown("dialog")
	f.press(kb.Escape)

	f.click(`nav [href="#predicates"]`)
	shown("#predicates-list .columns")
	f.drop(f.file("&lt;b&gt;.csv", markup+",n\na,1\nb,2\n"))
	shown(".load .columns")
	f.sees(".load h2", "&lt;b&gt;.csv")
}

func TestThePolicyRefusesMarkupFromScripts(t *testing.T) {
	f := start(t)
	f.tab = newTab(t) // one that is not watched, since this breach is meant
	f.open("")
	if got := evaluate[string](f, `try { document.body.innerHTML = "<b>"; "allowed" } catch (error) { error.message }`); !strings.Contains(got, "TrustedHTML") {
		t.Errorf("setting innerHTML: %s", got)
	}
}
