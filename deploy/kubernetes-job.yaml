# Takes /data/in through a pipeline to /data/out, a shard to each pod. It has not been run.
# Set the image, the claim and the pipeline, and then:
#
#   kubectl apply -f deploy/kubernetes-job.yaml
#   twinpix report /data/out/reports/*.jsonl --input /data/in
apiVersion: batch/v1
kind: Job
metadata:
  name: twinpix
spec:
  completionMode: Indexed
  completions: 8 # the same as TWINPIX_SHARDS
  parallelism: 4
  # A bad file fails its own shard, and must not use up the retries of the others.
  # No exit status fails the whole Job: wrong usage gives 2, but so does a crash of Go, which a retry may mend.
  backoffLimitPerIndex: 2
  podFailurePolicy:
    rules:
      - action: Ignore # a pod that was evicted starts again, and resumes
        onPodConditions:
          - type: DisruptionTarget
            status: "True"
  template:
    spec:
      restartPolicy: Never
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
      containers:
        - name: twinpix
          image: twinpix # built from deploy/Dockerfile, and pushed to your registry
          args:
            - run
            - gray | gaussian sigma=2 | gradient | threshold level=40
            - /data/in
            - --output=/data/out/
            - --shard=auto
            - --resume
            - --report=/data/out/reports/{shard}.jsonl
          env:
            - name: TWINPIX_SHARDS # Kubernetes tells a pod its index, but not the count
              value: "8"
          resources:
            requests:
              cpu: "4"
              memory: 6Gi
            limits:
              cpu: "4"
              memory: 6Gi
              # nvidia.com/gpu: 1
          volumeMounts:
            - name: data
              mountPath: /data
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: images # ReadWriteMany, since pods on several nodes write to it
