package suggest

import (
	"slices"

	"github.com/sidecar/sidecar/internal/suggest/tree"
	"github.com/sidecar/sidecar/internal/suggest/words"
)

// One document cannot show that a number only rises, so its name must say so.
// Where in doubt it stays a gauge, which hides nothing.
const (
	happenings words.Set = `errors error err errs failures failed fail fails successes ok exceptions panics faults
		requests req reqs responses calls queries hits hit misses miss lookups evictions evicted expired
		rejected rejections dropped drop drops timeouts retries restarts reconnects tripped throttled triggered
		completed done finished executed processed handled served accepted opened created filtered
		sent received rx tx written reads writes published publish delivered deliver redeliver ack acked
		mallocs frees gcs collection collections compactions compilations reductions`
	levels words.Set = `current active open pending waiting queued inflight flight running idle free used available
		max min peak largest avg average mean median rate per ratio percent last recent p50 p75 p90 p95 p99 p999
		limit capacity threshold quota allowed uptime age interval period code level depth length is`
	// A total beside one of these is the whole of which they are parts.
	parts words.Set = "free used available pending idle active successful live"
	// A total of these is how much there is, not how much has happened.
	stocks words.Set = "space memory mem heap swap ram disk storage nodes threads cores cpus workers shards"
)

func isCounter(p place, u unit) bool {
	key := p.key
	if every(key, words.Set("count value").Has) { // as in errors.count
		key = p.parent.Then(key)
	}
	switch {
	case u.base == "ratio" || u.base == "cores", key.String() == "ok",
		some(p.values, func(n *tree.Node) bool { return n.IsBool() || numberOf(n) < 0 }),
		u.base != "seconds" && !every(p.values, isWhole):
		return false
	case isMemStats(p):
		return happenings.HasAny(key) || slices.Contains(key, "total") || slices.Contains(key, "num") && key.Last() == "gc"
	case words.Set("triggered exceeded reached").Has(key.Last()):
		return true
	case levels.HasAny(key), u.base == "" && key.Last() == "size", words.Set("config settings limits arguments options").HasAny(p.above):
		return false
	case u.base == "" && len(p.key) == 1 && isHappenings(p.parent): // as in errors.timeout
		return true
	case p.key.String() == "count" && some(p.siblings, func(f tree.Field) bool { return words.Set("time sum failed mean p99").HasAny(words.Split(f.Key)) }):
		return true
	case len(p.key) == 1 && hasSibling(p, "successful"): // how one request went, as in Elasticsearch's _shards
		return false
	case slices.Contains(key, "total") || key.Last() == "cumulative":
		if u.base == "bytes" {
			return happenings.HasAny(key) || isInbound(p) || words.Set("read out allocated").HasAny(key)
		}
		return u.base == "seconds" || happenings.HasAny(key) || !isWholeOfParts(p) && !stocks.Has(key.Without("total count").Last())
	case u.base == "seconds":
		return isTimeSpent(p, key)
	case u.base == "bytes":
		return words.Set("sent received rx tx read written write req resp").HasAny(key) || isTraffic(p)
	}
	return happenings.HasAny(key) || isTraffic(p)
}

// isHappenings leaves out timeouts, whose members are likelier settings than counts.
func isHappenings(name words.List) bool {
	return name.IsPlural() && happenings.Has(name.Last()) && name.Last() != "timeouts"
}

// isTimeSpent looks for processor time, and for the time that goes with a count of things done.
func isTimeSpent(p place, key words.List) bool {
	if words.Set("response latency timeout").HasAny(key) {
		return false
	}
	if words.Set("cpu cpuacct").HasAny(p.parent.Then(key)) && words.Set("usage time user system").HasAny(key) {
		return true
	}
	return words.Set("time duration").HasAny(key) && (happenings.HasAny(key) || p.depth > 1 && hasSibling(p, "total count in out"))
}

// isWholeOfParts finds the likes of fd_total beside fd_used.
func isWholeOfParts(p place) bool {
	rest := p.key.Without("total")
	return some(p.siblings, func(f tree.Field) bool {
		key := words.Split(f.Key)
		return parts.HasAny(key) && slices.Equal(key.Without(parts), rest)
	})
}

// isTraffic finds in, out, bytes_in and out_msgs, but not timed_out or size_in_bytes.
func isTraffic(p place) bool {
	rest := p.key.Without("bytes msgs messages packets events records")
	return len(rest) == 1 && (rest[0] == "in" || rest[0] == "out") || isInbound(p)
}

// isInbound reports whether the key has an "in" where a sibling has an "out".
func isInbound(p place) bool {
	at := slices.Index(p.key, "in")
	if at < 0 {
		return false
	}
	twin := slices.Clone(p.key)
	twin[at] = "out"
	return some(p.siblings, func(f tree.Field) bool { return slices.Equal(words.Split(f.Key), twin) })
}

// hasSibling reports whether another member's name has one of these words, and no unit.
func hasSibling(p place, v words.Set) bool {
	return some(p.siblings, func(f tree.Field) bool {
		key := words.Split(f.Key)
		return v.HasAny(key) && !some(key, func(word string) bool { return unitNamed(word).base != "" })
	})
}
