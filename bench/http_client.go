package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"time"
)

// A client is a minimal HTTP client for ddbd. It does as little work per request as possible,
// because it shares the processors with the server that is being measured.
type client struct {
	url  string
	http *http.Client
}

type queryRequest struct {
	Query    string         `json:"query"`
	Bindings map[string]int `json:"bindings,omitempty"`
}

func newClient(address string) *client {
	transport := &http.Transport{MaxIdleConnsPerHost: 64}
	return &client{url: "http://" + address, http: &http.Client{Transport: transport}}
}

func (c *client) get(ctx context.Context, path string) error {
	_, err := c.send(ctx, http.MethodGet, path, nil)
	return err
}

func (c *client) post(ctx context.Context, path string, request any) ([]byte, error) {
	body, err := json.Marshal(request)
	if err != nil {
		return nil, err
	}
	return c.send(ctx, http.MethodPost, path, body)
}

func (c *client) send(ctx context.Context, method, path string, body []byte) ([]byte, error) {
	return c.stream(ctx, method, path, bytes.NewReader(body))
}

// stream makes a request and returns the body of the reply. Any status but 200 is an error.
func (c *client) stream(ctx context.Context, method, path string, body io.Reader) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.url+path, body)
	if err != nil {
		return nil, err
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s: %s", path, response.Status, bytes.TrimSpace(reply))
	}
	return reply, err
}

// count runs a query that binds N to an integer, and returns N and the time that the query took.
func (c *client) count(ctx context.Context, query string) (int, time.Duration, error) {
	start := time.Now()
	reply, err := c.post(ctx, "/v1/query", queryRequest{Query: query})
	elapsed := time.Since(start)
	if err != nil {
		return 0, 0, err
	}
	var result struct {
		Answers []struct{ Bindings struct{ N *int } }
	}
	if json.Unmarshal(reply, &result) != nil || len(result.Answers) != 1 || result.Answers[0].Bindings.N == nil {
		return 0, 0, fmt.Errorf("%s gave no count: %.200s", query, reply)
	}
	return *result.Answers[0].Bindings.N, elapsed, nil
}
