package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/alecthomas/kingpin/v2"
	promconfig "github.com/prometheus/common/config"

	"github.com/sidecar/sidecar/internal/fetch"
	"github.com/sidecar/sidecar/internal/suggest"
)

func suggestCommand(cmd *kingpin.CmdClause) action {
	name := cmd.Flag("name", "The target's name, which also begins each metric's. By default, from the host or the file.").PlaceHolder("NAME").String()
	where := cmd.Arg("URL|FILE", "The document: an http or https URL, a file, or - for standard input.").Required().String()

	return func(ctx context.Context, stdout, _ io.Writer) error {
		from := suggest.Source{Name: strings.ToValidUTF8(*name, "")}
		body, err := readSample(ctx, *where, &from)
		if err != nil {
			return err
		}
		defer body.Release()
		text, err := suggest.Configuration(body.Bytes(), from)
		if err != nil && from.Unavailable {
			return fmt.Errorf("HTTP status 503 Service Unavailable, and %w", err)
		} else if err != nil {
			return err
		}
		_, err = io.WriteString(stdout, text)
		return err
	}
}

// readSample gets the document as a target with default settings would, and notes its origin in from.
func readSample(ctx context.Context, where string, from *suggest.Source) (*fetch.Body, error) {
	request := &fetch.Request{Method: http.MethodGet, Header: fetch.NewHeader[string](nil, false), MaxSize: 32 << 20, Timeout: 10 * time.Second}
	if strings.Contains(where, "://") {
		u, err := url.Parse(strings.TrimSpace(where))
		switch { // none of these quotes the URL, which may hold secrets
		case err != nil:
			return nil, errors.New("the URL cannot be parsed; check its host and port, and percent-encode special characters in a password")
		case u.Scheme != "http" && u.Scheme != "https", u.Hostname() == "":
			return nil, errors.New("the URL must begin with http:// or https:// and a host")
		}
		u.RawQuery = strings.ReplaceAll(u.RawQuery, " ", "%20")
		from.URL, request.URL = u, u
		return fetchSample(ctx, request, from)
	}
	file, err := openInput(ctx, where)
	if err != nil && strings.ContainsAny(where, ":?@") {
		return nil, fmt.Errorf("cannot open the file: %w; if it is a URL, begin it with http://", errors.Unwrap(err))
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	from.File = where
	return fetch.ReadAll(ctx, file, request)
}

// fetchSample also takes the body of a 503, with which health checks say what is wrong.
func fetchSample(ctx context.Context, request *fetch.Request, from *suggest.Source) (*fetch.Body, error) {
	client := fetch.NewClient(new(promconfig.DefaultHTTPClientConfig), request.Timeout, nil)
	defer client.Close()
	body, err := client.Fetch(ctx, request, nil)
	if err != nil && strings.Contains(err.Error(), "HTTP status 503") {
		from.Unavailable, request.ValidStatus = true, []int{http.StatusOK, http.StatusServiceUnavailable}
		body, err = client.Fetch(ctx, request, nil)
	}
	if err == nil {
		return body, nil
	}
	failure := fetch.AsError(err, fetch.Read, fetch.Reading)
	hint := ""
	if failure.Reason == fetch.Status || failure.Reason == fetch.TLS {
		hint = "\nsuggest reads no configuration; for other settings, fetch the document yourself: curl ... | sidecar suggest -"
	}
	return nil, fmt.Errorf("%s: fetch failed (%s): %w%s", fetch.Redact(request.URL), failure.Reason, failure, hint)
}
