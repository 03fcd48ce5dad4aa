package workerpool_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/sidecar/sidecar/workerpool"
)

func Example() {
	ctx := context.Background()
	pool, err := workerpool.New(workerpool.DefaultLimits())
	if err != nil {
		log.Fatal(err)
	}

	squares := make([]int, 5)
	for i := range squares {
		_, err := pool.Submit(ctx, func(context.Context) error {
			squares[i] = i * i
			return nil
		})
		if err != nil {
			log.Fatal(err)
		}
	}

	if err := pool.Shutdown(ctx, workerpool.Drain); err != nil {
		log.Fatal(err)
	}
	fmt.Println(squares)
	// Output: [0 1 4 9 16]
}

// Give jobs a moment to finish, then cancel those that are left.
func ExamplePool_Shutdown() {
	ctx := context.Background()
	pool, err := workerpool.New(workerpool.DefaultLimits())
	if err != nil {
		log.Fatal(err)
	}
	job, err := pool.Submit(ctx, func(ctx context.Context) error {
		<-ctx.Done()
		return ctx.Err()
	})
	if err != nil {
		log.Fatal(err)
	}

	grace, cancel := context.WithTimeout(ctx, 10*time.Millisecond)
	defer cancel()
	if err := pool.Shutdown(grace, workerpool.Drain); err != nil {
		fmt.Println("drain:", err)
		fmt.Println("cancel:", pool.Shutdown(ctx, workerpool.Cancel))
	}
	fmt.Println("job:", job.Wait(ctx))
	// Output:
	// drain: context deadline exceeded
	// cancel: <nil>
	// job: context canceled
}

func ExampleLimits_With() {
	limits, err := workerpool.DefaultLimits().With(workerpool.MinFree, 20)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", limits)
	// Output: {Min:1 Max:1024 MinFree:20 MaxFree:20 Increment:4 Queue:16384}
}
