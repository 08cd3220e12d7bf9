package tabular

import (
	"bytes"
	"strings"
	"testing"
)

func TestBinaryDataIsRefusedBeforeItIsCopied(t *testing.T) {
	zeros := bytes.NewReader(make([]byte, 4*headSize))
	if _, err := Spool(t.Context(), zeros, t.TempDir()); err == nil || !strings.Contains(err.Error(), "binary, not text") {
		t.Errorf("got %v", err)
	}
	if zeros.Len() != 3*headSize {
		t.Errorf("%d bytes were left unread, want %d", zeros.Len(), 3*headSize)
	}
}
