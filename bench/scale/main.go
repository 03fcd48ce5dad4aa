// Scale measures how a sidecar binary's cost grows with its work, how punctual
// it is with a fleet of targets or beside some that misbehave, and how often it wakes when idle. It needs Linux.
//
//	go run ./bench/scale BINARY [growth] [fleet] [full] [further] [flood] [idle]
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"sync"
	"time"

	"github.com/sidecar/sidecar/bench/workload"
)

var parts = map[string]func(binary string) error{
	"growth": growth, "further": further, "flood": flood, "idle": idle,
	"fleet": func(binary string) error { return fleet(binary, 1, 500, 5000, 10_000) },
	"full":  func(binary string) error { return fleet(binary, 15_000, 15_000, 15_000, 15_000, 15_000) },
}

func main() {
	all := []string{"growth", "fleet", "full", "further", "flood", "idle"}
	if len(os.Args) < 2 {
		log.Fatalf("usage: scale BINARY %v", all)
	}
	names := os.Args[2:]
	if len(names) == 0 {
		names = all
	}
	for _, name := range names {
		if parts[name] == nil {
			log.Fatalf("unknown part %q; choose from %v", name, all)
		}
		if err := parts[name](os.Args[1]); err != nil {
			log.Fatalf("%s: %v", name, err)
		}
	}
}

func growth(binary string) error {
	fmt.Printf("\n%-28s %9s %9s\n", "one poll and one scrape", "cpu ms", "peak MiB")
	for _, c := range []struct {
		name string
		load
	}{
		{"1 MB, 20 paths", load{queues: 2000, totals: 20, rules: workload.Totals(20), series: 20}},
		{"10 MB, 20 paths", load{queues: 20_000, totals: 20, rules: workload.Totals(20), series: 20}},
		{"1 MB, 200 paths", load{queues: 2000, totals: 200, rules: workload.Totals(200), series: 200}},
		{"1 MB, 2,000 paths", load{queues: 2000, totals: 2000, rules: workload.Totals(2000), series: 2000}},
		{"1 MB, 10,000 series", load{queues: 2000, totals: 1, rules: workload.Table(), series: 10_000}},
		{"10 MB, 100,000 series", load{queues: 20_000, totals: 1, rules: workload.Table(), series: 100_000}},
		{"1,000 monitor instances", load{queues: 500, totals: 1, rules: workload.Totals(1) + ", " + workload.Monitors, series: 1}},
		{"10,000 monitor instances", load{queues: 5000, totals: 1, rules: workload.Totals(1) + ", " + workload.Monitors, series: 1}},
	} {
		c.targets, c.interval, c.scrapeEvery, c.warmUp, c.scrapes = 1, 500*time.Millisecond, 500*time.Millisecond, 2*time.Second, 16
		r, err := c.measure(binary)
		if err != nil {
			return fmt.Errorf("%s: %w", c.name, err)
		}
		fmt.Printf("%-28s %9.2f %9.1f\n", c.name, r.cpu.Seconds()*1000/float64(c.scrapes), r.peakKiB/1024)
	}
	return nil
}

// typical is that many targets with the typical document, polled each second for a minute.
func typical(targets int) load {
	return load{
		queues: 6, totals: 20, rules: workload.Totals(20), series: 20 * targets,
		targets: targets, interval: time.Second, scrapeEvery: 15 * time.Second, warmUp: 10 * time.Second, scrapes: 4,
	}
}

func fleet(binary string, sizes ...int) error {
	fmt.Printf("\n%-8s %9s %9s %9s\n", "targets", "on time", "cores", "peak MiB")
	for _, targets := range sizes {
		r, err := typical(targets).measure(binary)
		if err != nil {
			return fmt.Errorf("%d targets: %w", targets, err)
		}
		fmt.Printf("%-8d %8.2f%% %9.4f %9.1f\n", targets, 100*r.onTime, r.cpu.Seconds()/r.elapsed.Seconds(), r.peakKiB/1024)
	}
	return nil
}

// further compares fleets of 1,000 and 4,000 targets.
func further(binary string) error {
	fmt.Printf("\n%-28s %9s %9s\n", "a further target", "µs a poll", "KiB")
	for _, kind := range []struct {
		name, rules string
		https       bool
	}{{name: "http"}, {name: "https", https: true}, {name: "http, 12 monitor instances", rules: ", " + workload.Monitors}} {
		var results [2]result
		for i, targets := range []int{1000, 4000} {
			l, err := typical(targets), error(nil)
			l.rules, l.https, l.scrapes = l.rules+kind.rules, kind.https, 2
			if results[i], err = l.measure(binary); err != nil {
				return fmt.Errorf("%s: %w", kind.name, err)
			}
		}
		few, many := results[0], results[1]
		fmt.Printf("%-28s %9.1f %9.1f\n", kind.name, many.cpu.Seconds()/many.elapsed.Seconds()*1e6/4000, (many.peakKiB-few.peakKiB)/3000)
	}
	return httpsBesideHTTP(binary)
}

// httpsBesideHTTP runs both fleets at once, since the machine drifts by more than they differ.
func httpsBesideHTTP(binary string) error {
	var cpu [2]time.Duration
	var errs [2]error
	var fleets sync.WaitGroup
	for i, https := range []bool{false, true} {
		fleets.Go(func() {
			l := typical(4000)
			l.https, l.warmUp, l.scrapes = https, httpsWarmUp, 2
			r, err := l.measure(binary)
			cpu[i], errs[i] = r.cpu, err
		})
	}
	fleets.Wait()
	if err := errors.Join(errs[:]...); err != nil {
		return err
	}
	fmt.Printf("side by side, an https poll takes %.2f times the CPU of an http one\n", cpu[1].Seconds()/cpu[0].Seconds())
	return nil
}

func idle(binary string) error {
	l := load{queues: 6, totals: 20, rules: workload.Totals(20), series: 20, targets: 1, interval: time.Hour, warmUp: 5 * time.Second}
	s, err := l.start(binary)
	if err != nil {
		return err
	}
	defer s.stop()
	// Sampling ten times a second groups the threads that one timer wakes.
	wakes, before := 0, s.cpu()
	for last, n := before, 0; n < 300; n++ {
		time.Sleep(100 * time.Millisecond)
		if now := s.cpu(); now != last {
			wakes, last = wakes+1, now
		}
	}
	fmt.Printf("\nidle for 30 s: ran in %d of 300 tenths of a second, for %s in all\n", wakes, (s.cpu() - before).Round(10*time.Microsecond))
	_, err = s.scrape()
	return err
}
