package meaning

import (
	"math"
	"slices"

	"github.com/sidecar/sidecar/internal/authoring/suggest/tree"
	"github.com/sidecar/sidecar/internal/authoring/words"
)

const (
	// Things that happen, which can only be counted up.
	happenings words.Set = `errors error err errs failures failed fail fails successes ok exceptions panics faults
		requests req reqs responses calls queries hits hit misses miss lookups inserts evictions evicted expired
		rejected rejections dropped drop drops timeouts retries restarts reloads reconnects tripped throttled triggered
		completed done finished executed processed handled served accepted opened closed created declared added skipped filtered
		sent received rx tx written reads writes published publish delivered deliver redeliver ack acked reclaimed
		mallocs frees gcs collection collections compactions compilations reductions commits rollbacks switches ticks
		inserted aborted committed refused starts stops`
	// Things that happen, once a name says that they are counted or added up.
	flows words.Set = `request response call query read write sync seek attempt reopen gc operations ops ios events
		connections sessions orders transactions bytes_in packets msgs traffic api started loaded unloaded`
	tallies words.Set = "total count cnt num"
	levels  words.Set = `current active open pending waiting queued inflight flight running idle free used available
		max min peak largest avg average mean median stddev rate per ratio percent last previous recent p50 p75 p90 p95 p98 p99 p999
		limit capacity threshold quota allowed uptime age interval period code level depth length is remaining suspended`
	// A total beside one of these is the whole of which they are parts.
	parts    words.Set = "free used available remaining pending idle active successful live"
	settings words.Set = "config settings limits arguments options"
)

// A sign fits some numbers, and says whether they only rise. What it leaves empty fits all.
type sign struct {
	has, also words.Set // the key has a word of each
	ends      words.Set // its last word
	is        words.Set // all of it
	above     words.Set // a word of the steps before
	beside    words.Set // a word of another member
	unit      words.Set // its base unit, or none
	test      func(Clues) bool
	counter   bool
}

// The first sign that fits decides. With none, a number is a gauge, which hides nothing.
var signs = []sign{
	{test: func(c Clues) bool {
		return c.Values.Some(func(n *tree.Node) bool { return n.IsBool() || numberOf(n) < 0 || math.IsNaN(numberOf(n)) })
	}},
	{test: func(c Clues) bool { return c.declared().kind == "counter" }, counter: true},
	{test: func(c Clues) bool { return c.declared().kind == "gauge" || c.Section == "gauges" }},
	{unit: "ratio cores"},
	{is: "ok"},
	{is: "total_time", counter: true},
	{is: "processing_time", beside: "request", counter: true}, // Tomcat
	{unit: "none bytes", test: func(c Clues) bool { return !c.Values.Every(isWhole) }},
	// Consul, Vault and Nomad start these again every ten seconds.
	{beside: "stddev", test: func(c Clues) bool { return c.beside("sum") && c.beside("labels") }},
	{test: func(c Clues) bool { return c.Key.String() == "count" && sectionNamed(c.Section).counted != "" }, counter: true},
	{beside: "m1 minute percentile", test: func(c Clues) bool { return c.Key.String() == "count" }, counter: true}, // the same, with no sections

	{has: happenings + " total", test: Clues.IsMemStats, counter: true},
	{has: "num", ends: "gc", test: Clues.IsMemStats, counter: true},
	{test: Clues.IsMemStats},

	{has: "num", ends: "ops", counter: true}, // Hadoop
	{ends: "triggered exceeded reached counter", counter: true},
	{above: "requests responses", test: func(c Clues) bool { return len(c.Key) == 0 && c.Parent.Last() == "codes" }, counter: true},
	{has: levels},
	{ends: "size timeout", unit: "none", test: func(c Clues) bool { return !isHappenings(c.Parent) }},
	{above: settings + " length samples history"},
	{has: "cumulative", counter: true},
	{test: func(c Clues) bool { return c.Section == "counters" || c.Parent.Last() == "counters" }, counter: true},
	{unit: "none", test: func(c Clues) bool { return len(c.Key) <= 1 && isHappenings(c.Parent) }, counter: true}, // errors.timeout
	{beside: "time sum failed mean p99", test: func(c Clues) bool { return c.Key.String() == "count" }, counter: true},
	{beside: "successful", test: func(c Clues) bool { return len(c.Key) == 1 }}, // how one request went, as in Elasticsearch's _shards

	{unit: "seconds", has: "total", counter: true},
	{unit: "seconds", has: "response latency timeout"},
	{unit: "seconds", has: "usage time user system sys", test: isOfProcessor, counter: true},
	{unit: "seconds", has: "time duration", also: happenings, counter: true},
	{unit: "seconds", has: "time duration", beside: "total count in out", test: func(c Clues) bool { return c.Depth > 1 }, counter: true},
	{unit: "seconds"},

	{test: Clues.isTraffic, counter: true},
	{unit: "bytes", has: "sent received rx tx read written write req resp reclaimed", counter: true},
	{unit: "bytes", has: "total", also: happenings + " out allocated", counter: true},
	{unit: "bytes"},

	{has: "num", test: func(c Clues) bool { return len(c.Key) > 1 && c.Key[0] == "num" && !c.Key[:2].IsPlural() }}, // NumFailedVolumes
	{has: happenings, counter: true},
	{ends: "deleted removed replicated verified read", test: func(c Clues) bool { return len(c.Key) > 1 }, counter: true},
	{ends: "total", also: flows, beside: "errors failed failures", counter: true},
	{has: "total", test: Clues.isWholeOfParts},
	{has: "total", also: flows + " time", counter: true},
	{ends: tallies, also: flows, test: func(c Clues) bool { return !c.Key[:max(len(c.Key)-1, 0)].IsPlural() }, counter: true},
	{has: "total", test: Clues.isTimed, counter: true},
	{ends: "total", beside: "errors failed failures", test: func(c Clues) bool { return len(c.Key) == 1 }, counter: true},
}

func (c Clues) isCounter(u unit) bool {
	key := c.Key
	if (entryValues + " total bytes").HasAll(key) { // as in errors.count
		key = c.Parent.Then(key)
	}
	if u.base == "" {
		u.base = "none"
	}
	for _, s := range signs {
		fits := func(set words.Set, name ...string) bool { return set == "" || set.HasAny(name) }
		if fits(s.unit, u.base) && fits(s.has, key...) && fits(s.also, key...) && fits(s.ends, key.Last()) && fits(s.is, key.String()) &&
			fits(s.above, c.Above...) && (s.beside == "" || c.beside(s.beside)) && (s.test == nil || s.test(c)) {
			return s.counter
		}
	}
	return false
}

// isHappenings leaves out timeouts, whose members are likelier settings than counts.
func isHappenings(name words.List) bool {
	return name.IsPlural() && happenings.Has(name.Last()) && name.Last() != "timeouts"
}

func isOfProcessor(c Clues) bool { return words.Set("cpu cpuacct").HasAny(c.Parent.Then(c.Key)) }

// isWholeOfParts finds the likes of fd_total beside fd_used.
func (c Clues) isWholeOfParts() bool {
	rest := c.Key.Without("total")
	return c.hasSibling(func(s Sibling) bool { return slices.Equal(s.Words.Without(parts), rest) && parts.HasAny(s.Words) })
}

// isTimed finds the likes of index_total beside index_time_in_millis.
func (c Clues) isTimed() bool {
	rest := c.Key.Without("total")
	return c.hasSibling(func(s Sibling) bool {
		name := s.Words.Without("total")
		return len(name) > len(rest) && slices.Equal(name[:len(rest)], rest) && name[len(rest)] == "time"
	})
}

// isTraffic finds in, out, bytes_in and out_msgs, but not timed_out or size_in_bytes.
func (c Clues) isTraffic() bool {
	return words.Set("in out").Has(c.Key.Without("total bytes msgs messages packets events records").String()) || c.isInbound()
}

// isInbound reports whether the key has an "in" where a sibling has an "out".
func (c Clues) isInbound() bool {
	at := slices.Index(c.Key, "in")
	if at < 0 {
		return false
	}
	twin := slices.Clone(c.Key)
	twin[at] = "out"
	return c.hasSibling(func(s Sibling) bool { return slices.Equal(s.Words, twin) })
}
