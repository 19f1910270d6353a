# Apache Kafka, edgewalk, a generated feed, Prometheus and Grafana on one machine. See docs/deploy.md.
name: edgewalk

services:
  kafka:
    image: apache/kafka:4.1.0
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      # Groups and transactions want three brokers unless told otherwise.
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_NUM_PARTITIONS: 4
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "localhost:19092"]
      interval: 10s
      timeout: 20s
      retries: 12
    restart: unless-stopped

  edgewalk:
    build: ..
    command: [run]
    environment:
      EDGEWALK_KAFKA_BROKERS: kafka:19092
      EDGEWALK_HTTP_TOKEN: ${TOKEN:?set TOKEN to a secret of your choice}
      EDGEWALK_EPOCH_INTERVAL: 5s
      EDGEWALK_STATE_BUDGET: 512MiB
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["state:/state"]
    tmpfs: [/tmp]
    read_only: true
    cap_drop: [ALL]
    mem_limit: 2g
    stop_grace_period: 2m
    depends_on:
      kafka: {condition: service_healthy}
    restart: unless-stopped

  feed:
    build: ..
    command: [demo, --feed-only, --kafka.brokers, "kafka:19092"]
    healthcheck: {disable: true} # it serves nothing
    depends_on:
      kafka: {condition: service_healthy}

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${TOKEN}
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/edgewalk.json
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/datasource.yaml:/etc/grafana/provisioning/datasources/prometheus.yaml:ro
      - ./grafana/provider.yaml:/etc/grafana/provisioning/dashboards/edgewalk.yaml:ro
      - ./grafana/dashboard.json:/etc/grafana/dashboards/edgewalk.json:ro
    depends_on: [prometheus]
    restart: unless-stopped

volumes:
  kafka:
  state:
  prometheus:
