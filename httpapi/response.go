package httpapi

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"

	"github.com/ddbd/ddbd/internal/fault"
)

var statuses = map[string]int{
	fault.BadRequest:      http.StatusBadRequest,
	fault.Syntax:          http.StatusBadRequest,
	fault.BadData:         http.StatusBadRequest,
	fault.Unauthorized:    http.StatusUnauthorized,
	fault.Overloaded:      http.StatusServiceUnavailable,
	fault.Forbidden:       http.StatusForbidden,
	fault.NotFound:        http.StatusNotFound,
	fault.Conflict:        http.StatusConflict,
	fault.TooLarge:        http.StatusRequestEntityTooLarge,
	fault.Instantiation:   http.StatusUnprocessableEntity,
	fault.Type:            http.StatusUnprocessableEntity,
	fault.Domain:          http.StatusUnprocessableEntity,
	fault.Existence:       http.StatusUnprocessableEntity,
	fault.Evaluation:      http.StatusUnprocessableEntity,
	fault.Permission:      http.StatusUnprocessableEntity,
	fault.Uncaught:        http.StatusUnprocessableEntity,
	fault.Floundering:     http.StatusUnprocessableEntity,
	fault.Unstratified:    http.StatusUnprocessableEntity,
	fault.UndefinedCommit: http.StatusUnprocessableEntity,
	fault.Timeout:         http.StatusUnprocessableEntity,
	fault.Resource:        http.StatusUnprocessableEntity,
	fault.Cancelled:       http.StatusUnprocessableEntity,
	fault.Internal:        http.StatusInternalServerError,
	fault.Corrupt:         http.StatusInternalServerError,
	fault.StorageFull:     http.StatusInsufficientStorage,
}

func statusOf(code string) int {
	if status, ok := statuses[code]; ok {
		return status
	}
	return http.StatusInternalServerError
}

// refuse makes an error the whole reply. If that cannot be sent, there is nobody left to tell.
func refuse(x *exchange, err *fault.Error) {
	header, status := x.Header(), statusOf(err.Code)
	if header.Get("Allow") != "" {
		status = http.StatusMethodNotAllowed
	}
	if err.Code == fault.Overloaded {
		header.Set("Retry-After", "1")
	}
	var text bytes.Buffer
	_ = encodeJSON(&text, errorBody(err))
	header.Set("Content-Type", "application/json")
	setLength(x, int64(text.Len()))
	if x.mayBeUploading() {
		header.Set("Connection", "close")
		defer x.discardBody()
	}
	x.WriteHeader(status)
	_, _ = text.WriteTo(x)
}

func errorBody(err *fault.Error) any {
	type detail struct {
		Code    string `json:"code"`
		Message string `json:"message"`
		Line    int    `json:"line,omitempty"`
		Column  int    `json:"column,omitempty"`
	}
	return map[string]detail{"error": {err.Code, err.Message, err.Line, err.Column}}
}

// writeJSON is for replies that hold no terms.
func writeJSON(w http.ResponseWriter, status int, body any) error {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	return encodeJSON(w, body)
}

func encodeJSON(w io.Writer, body any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false) // messages quote operators such as -> and =<
	return encoder.Encode(body)
}

func writeText(w http.ResponseWriter, contentType, text string) error {
	w.Header().Set("Content-Type", contentType)
	_, err := io.WriteString(w, text)
	return err
}

// orEmpty makes a list that JSON shows as [], never as null.
func orEmpty(texts []string) []string {
	if texts == nil {
		return []string{}
	}
	return texts
}
