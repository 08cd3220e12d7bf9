package httpapi

import (
	_ "embed"
	"net/http"
)

//go:embed openapi.json
var openAPI string

func serveOpenAPI(w http.ResponseWriter, _ *http.Request) error {
	return writeText(w, "application/json", openAPI)
}
