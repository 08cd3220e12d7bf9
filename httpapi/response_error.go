package httpapi

import (
	"bytes"
	"net/http"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
)

// statusByCode maps each error code to its HTTP status.
var statusByCode = map[string]int{
	fault.BadRequest:      http.StatusBadRequest,
	fault.Syntax:          http.StatusBadRequest,
	fault.BadData:         http.StatusBadRequest,
	fault.Unauthorized:    http.StatusUnauthorized,
	fault.Overloaded:      http.StatusServiceUnavailable,
	fault.Forbidden:       http.StatusForbidden,
	fault.NotFound:        http.StatusNotFound,
	fault.Conflict:        http.StatusConflict,
	fault.Gone:            http.StatusGone,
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
	fault.Violation:       http.StatusUnprocessableEntity,
	fault.Timeout:         http.StatusUnprocessableEntity,
	fault.Resource:        http.StatusUnprocessableEntity,
	fault.Cancelled:       http.StatusUnprocessableEntity,
	fault.Internal:        http.StatusInternalServerError,
	fault.Corrupt:         http.StatusInternalServerError,
	fault.StorageFull:     http.StatusInsufficientStorage,
}

func statusOf(code string) int {
	if status, ok := statusByCode[code]; ok {
		return status
	}
	return http.StatusInternalServerError
}

// writeError sends err as the reply, which must not have started. A failure to send it is ignored,
// because the client can no longer be reached.
func writeError(x *exchange, err *fault.Error) {
	header := x.Header()
	status := statusOf(err.Code)
	if header.Get("Allow") != "" {
		// The Allow header is set only when a route refuses the request's method.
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
		Program string `json:"program,omitempty"`

		Violations []apitypes.Violation `json:"violations,omitempty"`
	}
	return map[string]detail{"error": {err.Code, err.Message, err.Line, err.Column, err.Program, apitypes.ViolationsOf(err)}}
}
