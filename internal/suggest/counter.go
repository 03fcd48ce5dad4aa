package suggest

import "slices"

// One document cannot show that a number only rises, so its name must say so.
// Where in doubt it stays a gauge, which hides nothing.
const (
	happenings vocabulary = `errors error err errs failures failed fail fails successes ok exceptions panics faults
		requests req reqs responses calls queries hits hit misses miss lookups evictions evicted expired
		rejected rejections dropped drop drops timeouts retries restarts reconnects tripped throttled triggered
		completed done finished executed processed handled served accepted opened created filtered
		sent received rx tx written reads writes published publish delivered deliver redeliver ack acked
		mallocs frees gcs collection collections compactions compilations reductions`
	levels vocabulary = `current active open pending waiting queued inflight flight running idle free used available
		max min peak largest avg average mean median rate per ratio percent last recent p50 p75 p90 p95 p99 p999
		limit capacity threshold quota allowed uptime age interval period code level depth length is`
	// A total beside one of these is the whole of which they are parts.
	parts vocabulary = "free used available pending idle active successful live"
	// A total of these is how much there is, not how much has happened.
	stocks vocabulary = "space memory mem heap swap ram disk storage nodes threads cores cpus workers shards"
)

func isCounter(p place, u unit) bool {
	key := p.key
	if every(key, vocabulary("count value").has) { // as in errors.count
		key = p.parent.then(key)
	}
	switch {
	case u.base == "ratio" || u.base == "cores", key.String() == "ok",
		some(p.values, func(n *node) bool { return n.isBool() || numberOf(n) < 0 }),
		u.base != "seconds" && !every(p.values, isWhole):
		return false
	case isMemStats(p):
		return happenings.hasAny(key) || slices.Contains(key, "total") || slices.Contains(key, "num") && key.last() == "gc"
	case vocabulary("triggered exceeded reached").has(key.last()):
		return true
	case levels.hasAny(key), u.base == "" && key.last() == "size", vocabulary("config settings limits arguments options").hasAny(p.above):
		return false
	case u.base == "" && len(p.key) == 1 && isHappenings(p.parent): // as in errors.timeout
		return true
	case p.key.String() == "count" && some(p.siblings, func(f field) bool { return vocabulary("time sum failed mean p99").hasAny(split(f.key)) }):
		return true
	case len(p.key) == 1 && hasSibling(p, "successful"): // how one request went, as in Elasticsearch's _shards
		return false
	case slices.Contains(key, "total") || key.last() == "cumulative":
		if u.base == "bytes" {
			return happenings.hasAny(key) || isInbound(p) || vocabulary("read out allocated").hasAny(key)
		}
		return u.base == "seconds" || happenings.hasAny(key) || !isWholeOfParts(p) && !stocks.has(key.without("total count").last())
	case u.base == "seconds":
		return isTimeSpent(p, key)
	case u.base == "bytes":
		return vocabulary("sent received rx tx read written write req resp").hasAny(key) || isTraffic(p)
	}
	return happenings.hasAny(key) || isTraffic(p)
}

// isHappenings leaves out timeouts, whose members are likelier settings than counts.
func isHappenings(name words) bool {
	return name.isPlural() && happenings.has(name.last()) && name.last() != "timeouts"
}

// isTimeSpent looks for processor time, and for the time that goes with a count of things done.
func isTimeSpent(p place, key words) bool {
	if vocabulary("response latency timeout").hasAny(key) {
		return false
	}
	if vocabulary("cpu cpuacct").hasAny(p.parent.then(key)) && vocabulary("usage time user system").hasAny(key) {
		return true
	}
	return vocabulary("time duration").hasAny(key) && (happenings.hasAny(key) || p.depth > 1 && hasSibling(p, "total count in out"))
}

// isWholeOfParts finds the likes of fd_total beside fd_used.
func isWholeOfParts(p place) bool {
	rest := p.key.without("total")
	return some(p.siblings, func(f field) bool {
		key := split(f.key)
		return parts.hasAny(key) && slices.Equal(key.without(parts), rest)
	})
}

// isTraffic finds in, out, bytes_in and out_msgs, but not timed_out or size_in_bytes.
func isTraffic(p place) bool {
	rest := p.key.without("bytes msgs messages packets events records")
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
	return some(p.siblings, func(f field) bool { return slices.Equal(split(f.key), twin) })
}

// hasSibling reports whether another member's name has one of these words, and no unit.
func hasSibling(p place, v vocabulary) bool {
	return some(p.siblings, func(f field) bool {
		key := split(f.key)
		return v.hasAny(key) && !some(key, func(word string) bool { return unitNamed(word).base != "" })
	})
}
