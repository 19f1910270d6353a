# A group of three workers. Set the image and the brokers, and make the secret; see docs/deploy.md.
apiVersion: v1
kind: ConfigMap
metadata:
  name: edgewalk
data:
  EDGEWALK_KAFKA_BROKERS: kafka:9092
  EDGEWALK_INPUT_TOPICS: edges
  EDGEWALK_CLUSTER_GROUP: edgewalk
  EDGEWALK_STATE_BUDGET: 1GiB
  EDGEWALK_LOG_FORMAT: json
---
# Gives each worker a name of its own, for Prometheus and for port forwarding.
apiVersion: v1
kind: Service
metadata:
  name: edgewalk-workers
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: edgewalk}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
# The page and the API, from any worker that is ready.
apiVersion: v1
kind: Service
metadata:
  name: edgewalk
spec:
  selector: {app: edgewalk}
  sessionAffinity: ClientIP # each worker keeps its own history for the page
  ports:
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: edgewalk
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: edgewalk}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: edgewalk
spec:
  serviceName: edgewalk-workers
  replicas: 3
  podManagementPolicy: Parallel # one rebalance at the start, not three
  selector:
    matchLabels: {app: edgewalk}
  template:
    metadata:
      labels: {app: edgewalk}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # their variables would begin like edgewalk's settings
      terminationGracePeriodSeconds: 120
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: edgewalk}
      containers:
        - name: edgewalk
          image: edgewalk:local
          args: [run]
          envFrom:
            - configMapRef: {name: edgewalk}
          env:
            - name: EDGEWALK_HTTP_TOKEN
              valueFrom:
                secretKeyRef: {name: edgewalk, key: token}
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
          resources:
            requests: {cpu: "1", memory: 4Gi}
            limits: {cpu: "4", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: state, mountPath: /state}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
