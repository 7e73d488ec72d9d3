apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: postern
  # Any controller will do that allows 16 kB of response headers and bodies of 25 MB.
  # Browsers with many cookies need 64 kB of request headers, which is a setting of the controller:
  # for ingress-nginx, `large-client-header-buffers: 4 64k` in its ConfigMap.
  annotations:
    nginx.ingress.kubernetes.io/proxy-buffer-size: 16k
    nginx.ingress.kubernetes.io/proxy-body-size: 25m
spec:
  tls:
    - hosts: [id.example.com]
      secretName: postern-tls
  rules:
    - host: id.example.com
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: { name: postern, port: { name: http } }
