package main

import "testing"

func TestFilesAreReadWithTheirDeclarations(t *testing.T) {
	inFolderWith(t, map[string]string{
		"schema.dl": `:- forbid(no_such_doc(D), (grant{doc: D}, \+ doc{id: D})).
			:- relation(grant(user: text, doc: int)). :- relation(doc(id: int, title: text)).`,
		"grant.csv": "doc,user\n1,007\n2,8\n3,9\n4,9\n",
		"doc.csv":   "1,a\n2,b\n3,c\n4,d\n",
	})
	stdout, _ := ddbd(t, 0, "run", "grant.csv", "schema.dl", "doc.csv", "-q", "grant(U, 1)")
	wantIn(t, stdout, "'007'")
	_, stderr := ddbd(t, 1, "run", "grant.csv", "schema.dl", "-q", "true")
	wantIn(t, stderr, "grant.csv: nothing was changed")
	wantIn(t, stderr, "no_such_doc(4) is true")
}
