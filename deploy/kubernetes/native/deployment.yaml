apiVersion: apps/v1
kind: Deployment
metadata:
  name: shop
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: shop
  template:
    metadata:
      labels:
        app.kubernetes.io/name: shop
        sidecar-metrics: "true" # what the PodMonitor selects
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault

      initContainers:
        # No probes: an unready sidecar would take the whole pod out of service.
        - name: sidecar
          image: sidecar
          restartPolicy: Always # makes it a sidecar: it starts before the service and stops after it
          args:
            - --config.file=/etc/sidecar/sidecar.yml
            - --state.file=/var/lib/sidecar/state.json
            - --keep-running # a bad configuration raises an alert, and does not hold up the service
          env:
            # For external_labels, should you turn on direct delivery.
            - name: POD_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
            - name: POD_NAMESPACE
              valueFrom:
                fieldRef:
                  fieldPath: metadata.namespace
          ports:
            - name: sidecar-metrics
              containerPort: 10464
          # The sidecar finds its memory limit and stays below it. No CPU limit, because throttling delays polls.
          resources:
            requests:
              cpu: 5m
              memory: 24Mi
            limits:
              memory: 64Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            # The whole directory: a subPath mount never sees an update.
            - name: sidecar-config
              mountPath: /etc/sidecar
              readOnly: true
            - name: sidecar-state
              mountPath: /var/lib/sidecar

      containers:
        # The demo service stands in for yours.
        - name: shop
          image: sidecar
          args: [demo, --service.only, --web.listen-address=:8080]
          ports:
            - name: http
              containerPort: 8080
          resources:
            requests:
              cpu: 5m
              memory: 24Mi
            limits:
              memory: 64Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]

      volumes:
        - name: sidecar-config
          configMap:
            name: shop-sidecar
            optional: true # or the pod would wait for it
        # Outlives a restart of the container, and goes with the pod, as its service does.
        - name: sidecar-state
          emptyDir: {}
