package console_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/ddbd/ddbd/engine"
)

const revisionRows = "#revisions-list tbody tr"

func (f *fixture) transact(tx engine.Transaction) {
	f.t.Helper()
	_, err := f.db.Transact(f.t.Context(), tx)
	f.must(err)
}

func TestAskingThePast(t *testing.T) {
	f := start(t)
	folder := t.TempDir()
	call(f, cdpbrowser.SetDownloadBehavior, cdpbrowser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder})
	call(f, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: "Asia/Kolkata"})
	india := time.FixedZone("", (5*60+30)*60)
	f.putProgram("staff", "staff(ana).\nstaff(ben).")
	f.putProgram("policy", "may(U, D) :- staff(U), grant(U, D).")
	anasGrant := map[string][][]any{"grant": {{"ana", "plan"}}}
	f.transact(engine.Transaction{Insert: anasGrant, Note: "Ana <b>joins</b>"})
	history, err := f.db.History(t.Context())
	f.must(err)
	for i := range 48 {
		f.transact(engine.Transaction{Insert: map[string][][]any{"visit": {{i}}}})
	}
	f.transact(engine.Transaction{Delete: anasGrant, Insert: map[string][][]any{"grant": {{"ben", "plan"}, {"ben", "memo"}}}, Note: "Ben takes over"})
	f.putProgram("policy", "% Grants are enough.\nmay(U, D) :- grant(U, D).")

	f.open("#revisions")
	f.awaitContains(revisionRows+":nth-child(1)", "53 latest", "policy program changed", "GMT+5:30")
	f.awaitContains(revisionRows+":nth-child(2)", "Ben takes over", "grant 2 facts added", "grant 1 fact deleted")
	f.awaitTexts(revisionRows+":last-child th", "4")
	f.checkLayoutAndLabels("revisions")
	f.click("#revisions-older")
	f.awaitTexts(revisionRows+":nth-child(n+50) th", "4", "3", "2", "1")
	f.awaitTexts("#revisions-end *")

	f.click(`[aria-label="Ask as of revision 3"]`)
	f.awaitContains("#past", "Showing the past", "revision 3", "Ana <b>joins</b>")
	f.runQuery("may(U, D)")
	f.awaitTexts(answers+" .value", "ana", "plan")
	f.awaitTrue(`location.hash.endsWith("&as_of=3")`)
	f.click(answers)
	f.awaitContains("#explanation", "Why this was true at revision 3", "may(U,D) :- staff(U), grant(U,D)")
	f.awaitTexts("span.source", "policy:1 (then)")
	f.awaitTexts("a.source", "staff:1")
	f.checkLayoutAndLabels("past")
	f.click("#download")
	await(f, "the file", "U,D,truth\nana,plan,true\n", func() string {
		content, _ := os.ReadFile(filepath.Join(folder, "answers-revision-3.csv"))
		return string(content)
	})

	f.click("#past-leave")
	f.awaitTexts("#result h2", "2 answers")
	f.awaitTexts("#past")
	evaluate[chromedp.Void](f, `history.back()`)
	f.awaitTexts(answers+" .value", "ana", "plan")
	f.awaitContains("#past", "revision 3")

	askAsOf := func(moment string) {
		f.click("#as-of")
		f.replaceText(moment)
		f.press(kb.Enter)
	}
	then := history.Latest.Time.In(india)
	askAsOf(then.Format("2006-01-02 15:04:05.000000"))
	f.awaitTexts("#as-of", then.Format("2006-01-02T15:04:05.000000Z07:00"))
	f.awaitContains("#past", then.Format("Mon"), then.Format("15:04:05"))
	f.awaitContains("#result .stats", "revision 3")
	f.runQuery("may(ben, plan)")
	f.click("#why-not")
	f.awaitContains("#explanation", "Why this was false at revision 3", "policy:1 (then)")
	askAsOf("last Tuesday")
	f.awaitContains("#result [role=alert]", "must be a revision or a time")

	_, err = f.db.Forget(t.Context(), engine.Moment{Revision: 52})
	f.must(err)
	askAsOf("3")
	f.awaitContains("#result [role=alert]", "Gone", "starts at revision 52")
	f.click(`nav [href="#revisions"]`)
	f.awaitTexts(revisionRows+" th", "53 latest", "52")
	f.awaitContains("#revisions-end", "before 52 are no longer kept")
	f.screenshot("revisions-gone")
	evaluate[string](f, `document.querySelector("#revisions-time input").value = "2020-01-07T09:30"`)
	f.click("#revisions-time button")
	f.awaitContains("#past", "Tue", "7 Jan 2020")
	f.awaitContains("#result [role=alert]", "Gone", "2020-01-07")
}
