package draft

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/sidecar/sidecar/internal/authoring/words"
	"github.com/sidecar/sidecar/internal/yamlnode/yamlfile"
)

// A Request says how the document was asked for.
type Request struct {
	URL          *url.URL // nil for a file
	UsualURL     string   // for a file, where such a service usually answers
	Header       http.Header
	Body, CAFile string
	// Target, if set, is the one of an existing file whose request was used. Its
	// settings may be secret, so the draft is a module for it.
	Target string
	// Unavailable is set if the document came, or may come, with HTTP status 503.
	Unavailable bool
}

const plainHeaders words.Set = "Accept Accept-Language Content-Type Host Origin User-Agent"

// A query's other parts may be secret.
const (
	plainParameters words.Set = "format fmt output wt pretty verbose page page_size per_page limit offset columns fields filter_path qry"
	plainValues     words.Set = "json true false yes no full all auto stats 0 1"
)

// Prefix returns the words that begin the names of a target's metrics and variables.
func Prefix(target string) words.List {
	prefix := words.Split(target)
	if len(prefix) == 0 || prefix[0] < "a" || words.Set("go process sidecar").Has(prefix[0]) {
		return append(words.List{"app"}, prefix...)
	}
	return prefix
}

// variables stand in the file for what may be secret.
type variables struct {
	prefix words.List
	names  []string
}

func (v *variables) add(name string) string {
	stem := strings.ToUpper(slices.Concat(v.prefix, words.Split(name)).String())
	unique := stem
	for n := 2; slices.Contains(v.names, unique); n++ {
		unique = stem + "_" + strconv.Itoa(n)
	}
	v.names = append(v.names, unique)
	return "${" + unique + "}"
}

func unexpanded(text string) string { return strings.ReplaceAll(text, "${", "$${") }

func (v *variables) address(u *url.URL) string {
	text := u.Scheme + "://"
	if u.User != nil {
		text += v.add("user")
		if _, set := u.User.Password(); set {
			text += ":" + v.add("password")
		}
		text += "@"
	}
	text += strings.TrimPrefix((&url.URL{Host: u.Host, Path: u.Path, RawPath: u.RawPath}).String(), "//")
	separator := "?"
	for pair := range strings.SplitSeq(u.RawQuery, "&") {
		switch name, value, _ := strings.Cut(pair, "="); {
		case pair == "":
			continue
		case plainParameters.Has(strings.ToLower(name)), plainValues.Has(strings.ToLower(value)), value == "" && plainValues.Has(strings.ToLower(name)):
			text += separator + unexpanded(pair)
		case strings.Trim(value, "=") == "": // a word on its own may be a token, padded or not
			text += separator + v.add("query")
		default:
			text += separator + unexpanded(name) + "=" + v.add(name)
		}
		separator = "&"
	}
	return text
}

func (p *printer) request(d *Draft) {
	r := d.Request
	if r.URL == nil {
		usual := map[string]string{"jolokia": "8778/jolokia/", "hadoop": "9870/jmx"}
		address := cmp.Or(r.UsualURL, "http://127.0.0.1:"+cmp.Or(usual[d.Format], "8080/"))
		p.line(4, "url: "+yamlfile.QuoteInBlock(address)+" # Replace with the address that serves this document.")
		return
	}
	v := variables{prefix: Prefix(d.Name)}
	address := v.address(r.URL)
	var headers []string
	for _, name := range slices.Sorted(maps.Keys(r.Header)) {
		value := unexpanded(r.Header.Get(name))
		if !plainHeaders.Has(name) {
			value = v.add(name)
		}
		headers = append(headers, yamlfile.Quote(name)+": "+yamlfile.Quote(value))
	}
	body := unexpanded(r.Body)
	if mayHoldSecret(r.Body) {
		body = v.add("body")
	}
	if len(v.names) > 0 {
		p.comment(4, "What may be a secret is not printed. Write back what is none, and set the rest in the")
		p.comment(4, "environment, percent-encoded if it is in the url: "+strings.Join(v.names, ", "))
	}
	p.setting("url", address)
	if headers != nil {
		p.line(4, "headers: {"+strings.Join(headers, ", ")+"}")
	}
	p.setting("body", body)
	if r.CAFile != "" {
		p.line(4, "http_client_config: {tls_config: {ca_file: "+yamlfile.Quote(r.CAFile)+"}}")
	}
}
