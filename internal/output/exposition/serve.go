package exposition

import (
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/common/expfmt"
)

// An encoder is the buffers of one scrape.
type encoder struct {
	text   text
	packer packer
}

// idle keeps one encoder between scrapes. A sync.Pool would lose it to the
// garbage collector, or keep one for each processor.
var idle atomic.Pointer[encoder]

// needsProtobuf reports whether a client rules out the text format, which
// every Prometheus takes and which is far the cheapest to write.
func needsProtobuf(r *http.Request) bool {
	accept := r.Header.Get("Accept")
	return offers(accept, "application/vnd.google.protobuf") && !offers(accept, "text/plain", "text/*", "*/*")
}

// Serve answers a scrape with what export gives its Sink.
func Serve(w http.ResponseWriter, r *http.Request, export func(Sink)) {
	if needsProtobuf(r) {
		serveGathered(w, expfmt.NegotiateAccept(r.Header, expfmt.DefaultAcceptedFormats()...), export)
		return
	}
	e := idle.Swap(nil)
	if e == nil {
		e = new(encoder)
	}
	w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
	// A write fails only when the scraper has gone, so there is nobody to tell.
	if !offers(r.Header.Get("Accept-Encoding"), "gzip") {
		_ = e.text.write(w, export)
	} else {
		w.Header().Set("Content-Encoding", "gzip")
		e.packer.to = w
		_ = e.text.write(&e.packer, export)
		e.packer.close()
	}
	idle.Store(e)
}

// offers reports whether an Accept or Accept-Encoding header lists one of names, other than at q=0.
func offers(header string, names ...string) bool {
	for item := range strings.SplitSeq(header, ",") {
		name, params, _ := strings.Cut(item, ";")
		if _, q, weighted := strings.Cut(params, "q="); weighted {
			q, _, _ = strings.Cut(q, ";")
			if weight, err := strconv.ParseFloat(strings.TrimSpace(q), 64); err == nil && weight == 0 {
				continue
			}
		}
		for _, wanted := range names {
			if strings.EqualFold(strings.TrimSpace(name), wanted) {
				return true
			}
		}
	}
	return false
}

func serveGathered(w http.ResponseWriter, format expfmt.Format, export func(Sink)) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(Collector(export))
	families, err := registry.Gather()
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", string(format))
	encoder := expfmt.NewEncoder(w, format)
	for _, family := range families {
		if encoder.Encode(family) != nil {
			return
		}
	}
}
