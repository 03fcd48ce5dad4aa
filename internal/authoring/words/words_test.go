package words

import "testing"

func TestSplit(t *testing.T) {
	for name, want := range map[string]string{
		"heapUsed": "heap_used", "HEAP-USED": "heap_used", "GCSys": "gc_sys", "numCPUs": "num_cpus",
		"cacheKiB": "cache_kib", "größe": "groesse", "p99.9": "p99_9", "日本": "",
		"sSLEnabled": "ssl_enabled", "nItems": "n_items", "!A": "not_a", "1600+": "1600_plus",
	} {
		if got := Split(name).String(); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
}

func TestNumberOfANoun(t *testing.T) {
	for one, many := range map[string]string{"queue": "queues", "retry": "retries", "key": "keys", "class": "classes", "batch": "batches", "pending": "pending"} {
		if got := (List{"x", many}).Singular().String(); got != "x_"+one {
			t.Errorf("the singular of %s is %s", many, got)
		}
	}
}

func TestThenDropsWhatRepeats(t *testing.T) {
	if got := Split("mail queue").Then(Split("queue size")).String(); got != "mail_queue_size" {
		t.Error(got)
	}
}
