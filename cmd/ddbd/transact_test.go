package main

import (
	"strings"
	"testing"
)

func TestProgramsAreLoadedTogetherOrNotAtAll(t *testing.T) {
	useEmptyServer(t)
	inFolderWith(t, map[string]string{
		"v1/allow.pl": "allow(U) :- user(U), \\+ banned(U).\nuser(eve).", "v1/ban.pl": "banned(eve).",
		"v2/allow.pl": "allow(U) :- user(U).", "v2/ban.dl": "banned(eve.", "v2/more.pl": "\nis(1, 2).",
		"v3/allow.pl": "banned(eve).\nallow(Lonely) :- user(_).", "v3/ban.pl": "user(eve).", "latin.pl": "a.\nb('\xe9').",
	})
	stdout, stderr := ddbd(t, 0, "load", "v1/allow.pl", "v1/ban.pl", "--note", "first")
	if stdout != "program allow: stored (revision 1)\nprogram ban: stored (revision 1)\n" || stderr != "" {
		t.Errorf("got %q and %q", stdout, stderr)
	}
	for _, command := range [][]string{{"load"}, {"run", "-q", "true"}} {
		stdout, stderr = ddbd(t, 1, append(command, "v2/allow.pl", "v2/ban.dl", "v2/more.pl")...)
		wantIn(t, stderr, "v2/ban.dl: line 1, column 7", "\n    banned(eve.\n          ^", "v2/more.pl: line 2", "none of the programs")
		if stdout != "" {
			t.Errorf("a failed load printed %q", stdout)
		}
		_, stderr = ddbd(t, 1, append(command, "latin.pl")...)
		wantIn(t, stderr, "latin.pl: line 2", "UTF-8")
	}
	// Each of these files takes a predicate over from the other.
	stdout, stderr = ddbd(t, 0, "load", "v3/allow.pl", "v3/ban.pl", "--dry-run")
	wantIn(t, stdout, "program ban: accepted (dry run")
	wantIn(t, stderr, "v3/allow.pl: warning: line 2", "Lonely")
	stdout, _ = ddbd(t, 0, "changes")
	if !strings.HasSuffix(stdout, "  first\n  program allow\n  program ban\n") || strings.Count(stdout, "revision") != 1 {
		t.Errorf("the changes are\n%s", stdout)
	}
}

func TestLoadWithAKeyIsSafeToRepeat(t *testing.T) {
	useEmptyServer(t)
	inFolderWith(t, map[string]string{"age.csv": "name,years\nana,31\n", "a.pl": "a.", "mixed.pl": "p(1). age(ben)."})
	for _, line := range []string{"load age.csv a.pl --note n --idempotency-key k", "load --facts mixed.pl --note n --idempotency-key m"} {
		first, _ := ddbd(t, 0, strings.Fields(line)...)
		again, _ := ddbd(t, 0, strings.Fields(line)...)
		const mark = "; already done under this idempotency key"
		if strings.ReplaceAll(again, mark, "") != first || strings.Count(again, mark) != strings.Count(first, "(revision") {
			t.Errorf("got\n%sand then\n%s", first, again)
		}
	}
	if stdout, _ := ddbd(t, 0, "changes", "--format", "jsonl"); strings.Count(stdout, `"note":"n"`) != 3 {
		t.Errorf("the changes are\n%s", stdout)
	}
}

func TestTransactAndThePast(t *testing.T) {
	useEmptyServer(t)
	inFolderWith(t, map[string]string{
		"rename.json": `{"insert_where": [{"fact": "may(U, D)", "where": "grant(U, D)"}], "drop": ["grant/2"]}` + "\n",
		"typo.json":   "{\n \"dorp\": []}", "noted.json": `{"note": "a"}`,
	})
	expect := func(want string, args ...string) {
		t.Helper()
		if got, _ := ddbd(t, 0, args...); got != want+"\n" {
			t.Errorf("%q: got %q, want %q", args, got, want)
		}
	}
	expect("3 inserted, 0 deleted (revision 1)", "transact", "--insert", "grant('Ana B', ':-'), grant('Ana B', b), grant(ben, b)")
	expect("1 inserted, 1 deleted (revision 2)", "transact", "--bind-text", "U=Ana B", "--bind", "N=1", "--require", "N > 0", "--if-revision", "1",
		"--delete-where", "grant(U, ':-') % :- fail\n :- grant(U, b).", "--insert-where", "left(U)")
	expect("2 inserted, 2 deleted (dry run; nothing was changed)", "transact", "rename.json", "--dry-run")
	expect("2 inserted, 2 deleted (revision 3)", "transact", "rename.json", "--note", "rename")
	_, stderr := ddbd(t, 1, "transact", "typo.json", "--note", "n")
	wantIn(t, stderr, "typo.json: line 2", `"dorp": []}`)
	ddbd(t, 2, "transact", "noted.json", "--note", "b")
	ddbd(t, 1, "transact", "--drop", "may/2", "--require", "fail")
	_, stderr = ddbd(t, 0, "transact", "--delete-where", "may(_)")
	wantIn(t, stderr, "warning: there is no stored relation may/1")

	expect("true", "query", "grant('Ana B', ':-')", "--as-of", "1")
	expect("false", "query", "grant(ben, b)", "--as-of", "1", "--assume-deleted", "grant(ben, b)")
	stdout, _ := ddbd(t, 0, "changes", "--limit", "2", "--rows=false")
	wantIn(t, stdout, "revision 2 ", "- 1 row of grant\n", "rename\n  dropped grant/2\n", "+ 2 rows of may\n")
	expect("the history starts at revision 2", "forget", "--before", "2")
	_, stderr = ddbd(t, 1, "export", "grant/2", "--as-of", "1")
	wantIn(t, stderr, "no longer in the history")
}
