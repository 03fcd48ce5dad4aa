package workerpool

import (
	"context"
	"sync"
	"testing"
)

// BenchmarkSubmit measures a job from Submit to its end, under a context that
// can be cancelled, as a long-running program's is.
func BenchmarkSubmit(b *testing.B) {
	for _, bc := range []struct {
		name   string
		limits Limits
		batch  int
	}{
		{"idle worker", DefaultLimits(), 1},
		{"queued", fixed(2, Unbounded), 1000},
		{"burst", DefaultLimits(), 1000},
	} {
		b.Run(bc.name, func(b *testing.B) {
			p, err := New(bc.limits)
			if err != nil {
				b.Fatal(err)
			}
			var pending sync.WaitGroup
			run := func(context.Context) error {
				pending.Done()
				return nil
			}
			b.ReportAllocs()
			for n := 1; b.Loop(); n++ {
				pending.Add(1)
				if _, err := p.Submit(b.Context(), run); err != nil {
					b.Fatal(err)
				}
				if n%bc.batch == 0 {
					pending.Wait()
				}
			}
			if err := p.Shutdown(b.Context(), Drain); err != nil {
				b.Fatal(err)
			}
		})
	}
}
